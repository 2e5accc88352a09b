/** The first user's e-mail address, and the value in every statement that fails. */
export const SECRET = "planted-7f3a9";

export const SCHEMA = [
  "CREATE TABLE users (id INTEGER PRIMARY KEY, email VARCHAR(50) NOT NULL UNIQUE)",
  `INSERT INTO users VALUES (1, '${SECRET}'), (2, 'bob'), (3, 'cy')`,
];
export const FIND = "select id from users where id = ?";
export const ADD = "insert into users values (?, ?)";
export const MISSING = "select id from missing where email = ?";
export const ALL = "select id from users";
/** Keeps SQLite busy for a while. */
export const COUNT =
  "with recursive n(i) as (select 1 union all select i + 1 from n where i < 200000) select max(i) from n";
