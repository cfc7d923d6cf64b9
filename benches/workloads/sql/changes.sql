-- Updates, deletions, rollback, upserts and rebuilding, then SQLite's own audit of its B-trees.
SAVEPOINT trial;
UPDATE sale SET day = date(day, '+1 month'), quantity = quantity * 2 WHERE id % 3 = 0;
DELETE FROM customer WHERE region < 4;
SELECT count(*), sum(quantity), max(day) FROM sale;
ROLLBACK TO trial;
RELEASE trial;
CREATE TABLE stock (title TEXT PRIMARY KEY, sold INTEGER, notes BLOB) WITHOUT ROWID;
INSERT INTO stock SELECT title, quantity, zeroblob(product % 300) FROM sale JOIN product ON product.id = product
    WHERE quantity > 4 ON CONFLICT DO UPDATE SET sold = sold + excluded.sold;
DELETE FROM stock WHERE sold % 5 = 0 RETURNING title, length(notes);
ALTER TABLE customer RENAME COLUMN items TO bought;
VACUUM;
SELECT count(*), sum(bought) - (SELECT sum(quantity) FROM sale) FROM customer;
PRAGMA integrity_check;
