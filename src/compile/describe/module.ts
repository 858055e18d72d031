/** Adds to a compiled module the calls that tie each of its functions to its lowered form. */
import { parseAst } from 'rolldown/parseAst';
import { Insertions } from './insertions.js';
import { lowerFunction } from './lower-statements.js';
import { readonlyFields } from './readonly-fields.js';
import type { Source } from './source.js';
import type { Environment } from './symbol-table.js';
import {
  assignedNames,
  type FunctionNode,
  identifierName,
  isClassDeclaration,
  type Node,
  walk,
} from './syntax.js';

/** By id. An accessor takes two ids, so the place of a missing `get` or `set` is null. */
export type Sources = (Source | null)[];

interface Method {
  readonly name: string;
  readonly kind: string;
  readonly node: FunctionNode;
}

/** Their callbacks are made anew for each call, and are never compiled. */
const ARRAY_METHODS = /^(from|map|flatMap|filter|find\w*|some|every|reduce\w*|forEach|sort|replace)$/;

const isArrayMethodCall = (node: Node): boolean =>
  node.type === 'CallExpression' &&
  node.callee.type === 'MemberExpression' &&
  ARRAY_METHODS.test(identifierName(node.callee.property) ?? '');

/** Only a method with a plain name, on a prototype or an object, can be found again at run time. */
function methodOf(member: Node): Method | undefined {
  if (member.type !== 'MethodDefinition' && member.type !== 'Property') return undefined;
  const { key, kind, value, computed } = member;
  const isMethod =
    member.type === 'Property' ? member.method || kind !== 'init' : kind !== 'constructor' && !member.static;
  if (!isMethod || computed || key.type !== 'Identifier' || value.type !== 'FunctionExpression')
    return undefined;
  return { name: key.name, kind, node: value };
}

/** The name of the variable, field or property that a function is put in. */
function nameFrom(parent: Node): string | undefined {
  if ('id' in parent) return identifierName(parent.id);
  if ('key' in parent) return identifierName(parent.key);
  return 'left' in parent && parent.left.type === 'MemberExpression'
    ? identifierName(parent.left.property)
    : undefined;
}

function nameOf(node: FunctionNode, [parent, ...ancestors]: readonly Node[], file: string): string {
  const owner = ancestors.find(isClassDeclaration)?.id?.name ?? file;
  return `${owner}.${node.id?.name ?? nameFrom(parent) ?? 'anonymous'}`;
}

/** Lowers a module's functions, and writes the arguments by which their descriptions refer to them. */
class ModuleLowering {
  constructor(
    private readonly mutableNames: ReadonlySet<string>,
    private readonly sources: Sources,
  ) {}

  /** For functions that share their captures: the first one's id, and the captures. */
  functions(functions: readonly [FunctionNode | undefined, string][], ancestors: readonly Node[]): string {
    const base = identifierName(ancestors.find(isClassDeclaration)?.superClass);
    const environment: Environment = { captures: [], mutableNames: this.mutableNames, base };
    const id = this.sources.length;
    for (const [node, name] of functions)
      this.sources.push(node ? lowerFunction(node, name, environment) : null);
    return `${id}, () => [${environment.captures.join(', ')}]`;
  }

  /** The same after the methods' names, if there are any. */
  methods(members: readonly Node[], owner: string, ancestors: readonly Node[]): string | undefined {
    const methods = members.flatMap((member) => methodOf(member) ?? []);
    const names = [...new Set(methods.map(({ name }) => name))];
    const functions = names.flatMap((name) => {
      const named = methods.filter((method) => method.name === name);
      const kinds = /^[gs]et$/.test(named[0].kind) ? ['get', 'set'] : [named[0].kind];
      return kinds.map((kind): [FunctionNode | undefined, string] => [
        named.find((each) => each.kind === kind)?.node,
        `${owner}.${name}`,
      ]);
    });
    return names.length > 0 ? `'${names.join(' ')}', ${this.functions(functions, ancestors)}` : undefined;
  }
}

/** Returns the new text, in which no line has moved. The lowered functions are added to `sources`. */
export function describeModule(code: string, typescript: string, file: string, sources: Sources): string {
  const tree = parseAst(code);
  const lowering = new ModuleLowering(assignedNames(tree), sources);
  const insertions = new Insertions();
  const readonly = readonlyFields(typescript);
  walk(tree, (node, ancestors) => {
    const lower = (fn: FunctionNode): string =>
      lowering.functions([[fn, nameOf(fn, ancestors, file)]], ancestors);
    if (node.type === 'FunctionDeclaration' && node.id)
      insertions.append(node, 'describeFunction', `${node.id.name}, ${lower(node)}`);
    else if (node.type === 'ArrowFunctionExpression') {
      if (!isArrayMethodCall(ancestors[0])) insertions.wrap(node, 'describeFunction', lower(node));
    } else if (node.type === 'ObjectExpression') {
      const methods = lowering.methods(node.properties, file, []);
      if (methods) insertions.wrap(node, 'describeMethods', methods);
    } else if (node.type === 'ClassDeclaration' && node.id) {
      const { name } = node.id;
      const methods = lowering.methods(node.body.body, name, [node]);
      if (methods) insertions.append(node, 'describeMethods', `${name}.prototype, ${methods}`);
      const fields = readonly.get(name);
      if (fields) insertions.append(node, 'describeClass', `${name}.prototype, '${fields.join(' ')}'`);
    }
  });
  return insertions.applyTo(code);
}
