// A statement of libsql does not know its text, and its class is not exported. Both are noted as it is prepared.
import { guard } from "../../../../runtime/report";
import { wrapMethod } from "../../../../runtime/wrap-method";

export interface LibsqlStatements {
  texts: WeakMap<object, unknown>;
  /** Known from the first statement on. */
  prototype?: object;
  onPrototype?(prototype: object): void;
}

const byDatabase = new WeakMap<object, LibsqlStatements>();

/** Starts noting the statements of a `Database` class, unless that has been done. */
export function statementsOf(Database: { prototype: object }): LibsqlStatements {
  const statements = byDatabase.get(Database) ?? { texts: new WeakMap() };
  if (byDatabase.has(Database)) return statements;
  byDatabase.set(Database, statements);

  function note(statement: object, text: unknown): object {
    guard(() => {
      statements.texts.set(statement, text);
      if (statements.prototype) return;
      statements.prototype = Object.getPrototypeOf(statement) as object;
      statements.onPrototype?.(statements.prototype);
    });
    return statement;
  }
  const prepare = wrapMethod(Database.prototype, "prepare", function (...args): unknown {
    const result = prepare.apply(this, args) as object;
    return result instanceof Promise ? result.then((each) => note(each, args[0])) : note(result, args[0]);
  });
  return statements;
}
