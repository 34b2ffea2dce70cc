"""Column names that usually play each role, likeliest first."""

USUAL = {
    role: names.split()
    for role, names in {
        "period": "period date quote_date index_date observation_date time_period sasdate time fecha periodo data "
        "datum month mes mois monat quarter trimestre week day year ano",
        "item": "item item_id item_code product product_id product_code sku upc ean gtin barcode codein code "
        "brand magazine producto articulo artikel produit produkt id",
        "outlet": "outlet outlet_id shop shop_id shop_code store store_id retid retailer seller tienda comercio "
        "magasin sklep",
        "price": "price prices unit_price precio preco prix preis prezzo cena",
        "weight": "weight weights ponderacion gewicht waga",
        "sale": "sale on_sale is_sale deal promo promotion oferta",
        "category": "category sector division group categoria rubro kategoria",
    }.items()
}

#: An "item" of this name is a sum of the others.
TOTAL = r"(?i)^(grand |sub-?)?(total|totale|gesamt|summe|razem)\W*$"
