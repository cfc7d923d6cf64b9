-- Joins, sorting, grouping, windows, recursion, text, dates and JSON.
COMMIT;
CREATE INDEX sale_by_day ON sale (day, product);
CREATE INDEX product_by_title ON product (title);
ANALYZE;
SELECT region, count(*), sum(total), round(avg(total), 3), max(title) FROM receipt GROUP BY region;
SELECT name, title, total FROM receipt ORDER BY total DESC, name, id LIMIT 1000 OFFSET 50;
SELECT strftime('%Y-%m %w', day) AS period, count(DISTINCT product) FROM sale GROUP BY period;
SELECT id, rank() OVER recent, sum(quantity) OVER recent, lag(day) OVER recent FROM sale WHERE id % 4 = 0
    WINDOW recent AS (PARTITION BY customer % 50 ORDER BY day, id ROWS 5 PRECEDING);
SELECT count(*) FROM receipt WHERE title LIKE '%E%ar%' OR name GLOB '[a-f]*n *[0-4]';
SELECT upper(substr(name, 3, 8)), replace(name, 'a', '<>'), printf('%8.2f|%x', items / 7.0, id),
    hex(name) FROM customer;
SELECT id FROM customer c WHERE items > (SELECT avg(quantity) * 12 FROM sale WHERE customer = c.id)
    AND NOT EXISTS (SELECT 1 FROM sale WHERE customer = c.id AND product % 31 = 0);
SELECT name FROM customer EXCEPT SELECT title FROM product UNION SELECT day FROM sale ORDER BY 1;
WITH RECURSIVE hailstone(start, value, steps) AS (
    SELECT id, id, 0 FROM customer WHERE id % 10 = 1
    UNION ALL
    SELECT start, CASE value & 1 WHEN 0 THEN value >> 1 ELSE 3 * value + 1 END, steps + 1 FROM hailstone WHERE value > 1
) SELECT start, max(steps), max(value) FROM hailstone GROUP BY start;
WITH basket(items) AS (SELECT json_group_array(json_object('n', quantity, 'on', day)) FROM sale GROUP BY customer)
    SELECT sum(value ->> 'n'), min(value ->> '$.on') FROM basket, json_each(items);
SELECT 9223372036854775807 + 1, -7 / 2, -7 % 3, 1e100 * 3, CAST('12.5e1x' AS REAL), CAST(-2.9 AS INTEGER), NULL + 1;
