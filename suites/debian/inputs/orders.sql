-- A wholesaler's database: loading with indexes and a trigger, updates, then reports with joins.
-- The rows come from a multiplicative generator, since random() cannot be seeded.
CREATE TABLE region (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, region INTEGER NOT NULL, balance INTEGER NOT NULL);
CREATE TABLE part (id INTEGER PRIMARY KEY, code TEXT NOT NULL UNIQUE, assembly INTEGER, price INTEGER NOT NULL, stock INTEGER NOT NULL);
CREATE TABLE sale (id INTEGER PRIMARY KEY, customer INTEGER NOT NULL, day TEXT NOT NULL, status TEXT NOT NULL);
CREATE TABLE line (sale INTEGER, number INTEGER, part INTEGER NOT NULL, quantity INTEGER NOT NULL, PRIMARY KEY (sale, number)) WITHOUT ROWID;
CREATE INDEX customer_name ON customer (name);
CREATE INDEX part_assembly ON part (assembly);
CREATE INDEX sale_customer ON sale (customer, day);
CREATE INDEX line_part ON line (part);
CREATE TRIGGER take_stock AFTER INSERT ON line BEGIN
  UPDATE part SET stock = stock - new.quantity WHERE id = new.part;
END;

BEGIN;
CREATE TABLE draw (n INTEGER PRIMARY KEY, x INTEGER);
INSERT INTO draw
  WITH RECURSIVE next (n, x) AS (SELECT 1, 20011 UNION ALL SELECT n + 1, x * 48271 % 2147483647 FROM next WHERE n < 5000)
  SELECT n, x FROM next;
INSERT INTO region VALUES (0, 'north'), (1, 'south'), (2, 'east'), (3, 'west'), (4, 'coast'), (5, 'islands');
INSERT INTO customer
  SELECT n, printf('%s%s %04d', char(65 + x % 26), substr('arelinomusteka', 1 + x / 26 % 9, 3 + x % 4), x % 9973), x / 7 % 6, 0
  FROM draw WHERE n <= 1500;
INSERT INTO part
  SELECT n, printf('%c%c-%05X', char(65 + x % 7), char(75 + x / 7 % 9), n * 40503 % 1048576),
         CASE WHEN n > 10 THEN 1 + x / 3 % (n / 2) END, 50 + x % 9950, 500
  FROM draw WHERE n <= 2000;
-- A product of two draws makes a few customers and parts much busier than the rest.
INSERT INTO sale
  SELECT n, 1 + (x % 1500) * (x / 1500 % 1500) / 1500, date('2001-01-01', '+' || (n / 8 + x % 5) || ' days'),
         CASE x % 11 WHEN 0 THEN 'cancelled' WHEN 1 THEN 'open' WHEN 2 THEN 'open' ELSE 'shipped' END
  FROM draw;
INSERT INTO line
  SELECT sale.n, item.n, 1 + ((sale.x + item.x) % 2000) * (sale.x / item.n / 13 % 2000) / 2000, 1 + sale.x / item.n % 12
  FROM draw AS sale CROSS JOIN draw AS item WHERE item.n <= 1 + sale.x % 7;
COMMIT;

BEGIN;
DELETE FROM line WHERE sale IN (SELECT id FROM sale WHERE status = 'cancelled');
UPDATE customer SET balance = (
  SELECT coalesce(sum(quantity * price), 0) FROM sale JOIN line ON line.sale = sale.id JOIN part ON part.id = line.part
  WHERE sale.customer = customer.id AND status = 'open');
SAVEPOINT trial;
UPDATE part SET price = price * 11 / 10, code = lower(code) WHERE stock < 450;
ROLLBACK TO trial;
COMMIT;

CREATE VIEW takings AS
  SELECT sale.id, sale.customer, day, part.id AS part, quantity * price AS amount
  FROM sale JOIN line ON line.sale = sale.id JOIN part ON part.id = line.part;

SELECT region.name, substr(day, 1, 4) AS year, count(DISTINCT takings.id), sum(amount)
  FROM takings JOIN customer ON customer.id = takings.customer JOIN region ON region.id = customer.region
  GROUP BY 1, 2 ORDER BY 1, 2;
SELECT month, total, sum(total) OVER (ORDER BY month ROWS 2 PRECEDING)
  FROM (SELECT strftime('%Y-%m', day) AS month, sum(amount) AS total FROM takings GROUP BY 1) ORDER BY month;
SELECT region, place, name, spent FROM (
  SELECT region, name, sum(amount) AS spent, rank() OVER (PARTITION BY region ORDER BY sum(amount) DESC) AS place
  FROM customer JOIN takings ON takings.customer = customer.id GROUP BY customer.id)
  WHERE place <= 3 ORDER BY 1, 2, 3;
SELECT one.part, other.part, count(*) FROM line AS one JOIN line AS other ON one.sale = other.sale AND one.part < other.part
  GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 10;
WITH RECURSIVE tree (root, id, depth) AS (
  SELECT id, id, 0 FROM part WHERE assembly IS NULL
  UNION ALL SELECT root, part.id, depth + 1 FROM tree JOIN part ON part.assembly = tree.id)
  SELECT root, count(*), max(depth), sum(price) FROM tree JOIN part USING (id) GROUP BY root ORDER BY root;
SELECT count(*), sum(balance) FROM customer
  WHERE name LIKE '%li%' AND NOT EXISTS (SELECT 1 FROM sale WHERE sale.customer = customer.id AND day >= '2002-06-01');
SELECT code, stock, (SELECT count(*) FROM line WHERE line.part = part.id) FROM part ORDER BY stock, code LIMIT 10;
PRAGMA integrity_check;
