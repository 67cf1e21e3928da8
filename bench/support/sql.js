/** Starts a statement that has the numbers from 1 to `count` as `n` in the table `ns`. */
export const upTo = (count) => `WITH RECURSIVE ns (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM ns WHERE n < ${count})`;
