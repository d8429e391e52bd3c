/**
 * Makes each top-level class of the bundle wait for its first use. A run needs few of them, since kernels run compiled,
 * and V8 would otherwise load every method from the code cache and make a closure of it.
 *
 *     var Window = class {…}      becomes      var Window, Window$ = () => Window = class {…}
 *     new Window(network)                      new (Window ?? Window$())(network)
 */
import { type Node, parseSync, type Statement, Visitor } from 'oxc-parser';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The statements of the one function that the bundle is. */
function statementsOf([first]: readonly Node[]): readonly Statement[] {
  const wrapped = first.type === 'ExpressionStatement' ? first.expression : undefined;
  if (wrapped?.type !== 'FunctionExpression' || wrapped.body === null) throw new Error('the bundle is no function');
  return wrapped.body.body;
}

/** The bundler gives no inner variable the name of a top-level one, so no scopes need to be followed. */
export function withLazyClasses(bundle: string): string {
  const { program, errors } = parseSync('bundle.js', bundle, { preserveParens: false });
  if (errors.length > 0) throw new Error(`cannot parse the bundle: ${errors[0].message}`);
  const names = new Set<string>();
  /** By where they start. An edit without a change marks a name that is no reference. */
  const edits = new Map<number, Edit>();
  const edit = ({ start, end }: Node, text = bundle.slice(start, end)): void => {
    if (!edits.has(start)) edits.set(start, { start, end, text });
  };
  for (const statement of statementsOf(program.body)) {
    for (const { id, init } of statement.type === 'VariableDeclaration' ? statement.declarations : []) {
      if (id.type !== 'Identifier' || init?.type !== 'ClassExpression') continue;
      names.add(id.name);
      edit(id, `${id.name}, ${id.name}$ = () => ${id.name}`);
    }
  }
  const isClass = (node: Node): node is Node & { name: string } => node.type === 'Identifier' && names.has(node.name);
  const use = (name: string): string => `(${name} ?? ${name}$())`;
  const keepKey = ({ key, computed }: { key: Node; computed: boolean }): void => {
    if (!computed && isClass(key)) edit(key);
  };
  new Visitor({
    MemberExpression: ({ property, computed }) => keepKey({ key: property, computed }),
    MethodDefinition: keepKey,
    PropertyDefinition: keepKey,
    Property(property) {
      const { key, shorthand } = property;
      if (shorthand && isClass(key)) edit(key, `${key.name}: ${use(key.name)}`);
      keepKey(property);
    },
    Identifier(node) {
      if (isClass(node)) edit(node, use(node.name));
    },
  }).visit(program);
  const sorted = [...edits.values()].toSorted((a, b) => a.start - b.start);
  const pieces = sorted.map(({ start, text }, i) => bundle.slice(i === 0 ? 0 : sorted[i - 1].end, start) + text);
  return pieces.join('') + bundle.slice(sorted.at(-1)?.end);
}
