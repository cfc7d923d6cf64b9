-- A shop. The driver fills these tables inside the transaction that this script opens.
PRAGMA foreign_keys = ON;
PRAGMA temp_store = MEMORY;
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, region INTEGER, items INTEGER);
CREATE TABLE product (id INTEGER PRIMARY KEY, title TEXT COLLATE NOCASE, price REAL CHECK (price > 0));
CREATE TABLE sale (
    id INTEGER PRIMARY KEY,
    customer INTEGER REFERENCES customer ON DELETE CASCADE,
    product INTEGER REFERENCES product,
    quantity INTEGER,
    day TEXT
);
CREATE INDEX sale_by_customer ON sale (customer);
CREATE TRIGGER count_items AFTER INSERT ON sale BEGIN
    UPDATE customer SET items = items + new.quantity WHERE id = new.customer;
END;
CREATE VIEW receipt AS
    SELECT sale.id, name, region, title, day, quantity * price AS total
    FROM sale JOIN customer ON customer.id = customer JOIN product ON product.id = product;
BEGIN;
