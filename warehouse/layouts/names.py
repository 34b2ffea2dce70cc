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
        "currency": "currency currency_code price_currency ccy moneda moeda devise wahrung waehrung valuta waluta",
        "unit": "unit uom unit_of_measure unit_measure price_unit price_per per pack_size package_size size unidad "
        "unidad_medida unidade unidade_de_medida unite einheit jednostka satuan",
    }.items()
}

#: Words that hint at a role wherever they stand in a name, as in `marketName` or `Valor de Venda`.
HINTS = {
    role: set(words.split())
    for role, words in {
        "price": "price prices precio preco prix preis prezzo cena prijs pris fiyat harga venda venta 价格 価格 цена",
        "other price": "old previous prev was list original regular rrp msrp min max change relative base "
        "compra cost lista anterior id code type date currency index",
        "takings": "revenue revenues turnover sales spend expenditure profit margin umsatz ventas",
        "other date": "launch launched release released expiry expiration expires added opened",
        "item": "item product prod sku upc ean gtin barcode asin article articulo artikel producto produto produit "
        "produkt prodotto commodity good fuel carburante codein 商品 товар",
        "outlet": "outlet shop store ret retailer seller vendor merchant market supermarket chain station branch "
        "tienda comercio sucursal loja revenda posto cnpj magasin filiale sklep impianto 门店 店舗 магазин",
        "place": "region city town state province district location area ciudad municipio estado",
        "quantity": "quantity quantities qty units sold move volume cantidad quantidade menge ilosc",
        "measure": "cost margin profit sales revenue turnover count stock rating reviews rank discount weight sale "
        "deal promo promotion feat flag ok change index",
        "value": "value values obs valor valeur wert wartosc index indice ipc cpi ppi hicp rate level",
        "series": "series serie indicator variable country geo coicop",
    }.items()
}

#: An "item" of this name is a sum of the others.
TOTAL = r"(?i)^(grand |sub-?)?(total|totale|gesamt|summe|razem)\W*$"
