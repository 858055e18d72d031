// @ts-nocheck
/** Adds to a compiled module the calls that tie each of its functions to its lowered form. */
import { parseAst } from 'rolldown/parseAst';
import { lowerFunction } from './lower-statements.js';
import { assignedNames, walk } from './syntax.js';

/** Their callbacks are made anew for each call, and are never compiled. */
const ARRAY_METHODS = /^(from|map|flatMap|filter|find\w*|some|every|reduce\w*|forEach|sort|replace)$/;

const isMethod = ({ value, kind, computed, static: isStatic, type, method }) =>
  (type === 'MethodDefinition' || method || kind === 'get' || kind === 'set') &&
  value.type === 'FunctionExpression' &&
  kind !== 'constructor' &&
  !computed &&
  !isStatic;

/** By class name. Only the TypeScript knows them. */
function readonlyFields(typescript) {
  const fields = new Map();
  walk(parseAst(typescript, { lang: 'ts' }), (node, ancestors) => {
    if (!node.readonly || !['PropertyDefinition', 'TSParameterProperty'].includes(node.type)) return;
    const owner = ancestors.find(({ type }) => type.startsWith('Class') && type !== 'ClassBody').id?.name;
    const { name } = node.key ?? node.parameter.left ?? node.parameter;
    fields.set(owner, [...(fields.get(owner) ?? []), name]);
  });
  return fields;
}

function nameOf(node, [parent, ...ancestors], file) {
  const own = node.id ?? parent.id ?? parent.key ?? parent.left?.property;
  const owner = ancestors.find(({ type }) => type === 'ClassDeclaration')?.id.name ?? file;
  return `${owner}.${own?.name ?? 'anonymous'}`;
}

class ModuleEditor {
  insertions = [];

  constructor(tree, sources) {
    this.mutableNames = assignedNames(tree);
    this.sources = sources;
  }

  /** Lowers functions that share their captures, and returns the last two arguments of their description. */
  lower(functions, ancestors) {
    const base = ancestors.find(({ type }) => type === 'ClassDeclaration')?.superClass?.name;
    const context = { captures: [], mutableNames: this.mutableNames, base };
    const id = this.sources.length;
    for (const [node, name] of functions) this.sources.push(node ? lowerFunction(node, name, context) : null);
    return `${id}, () => [${context.captures.join(', ')}]`;
  }

  /** The same after the methods' names, if there are any. */
  lowerMethods(members, owner, ancestors) {
    const methods = members.filter(isMethod);
    const names = [...new Set(methods.map(({ key }) => key.name))];
    const functions = names.flatMap((name) => {
      const named = methods.filter(({ key }) => key.name === name);
      const kinds = /^[gs]et$/.test(named[0].kind) ? ['get', 'set'] : [named[0].kind];
      return kinds.map((kind) => [named.find((each) => each.kind === kind)?.value, `${owner}.${name}`]);
    });
    return names.length > 0 ? `'${names.join(' ')}', ${this.lower(functions, ancestors)}` : undefined;
  }

  wrap(node, call, rest) {
    this.insertions.push([node.start, `$compilable.${call}(`]);
    // Of two that end together, the inner one comes later and must close first.
    this.insertions.unshift([node.end, `, ${rest})`]);
  }

  append(node, call, args) {
    this.insertions.unshift([node.end, ` $compilable.${call}(${args});`]);
  }

  applyTo(code) {
    const sorted = this.insertions.toSorted(([a], [b]) => a - b);
    const pieces = sorted.map(([at, text], index) => code.slice(sorted[index - 1]?.[0] ?? 0, at) + text);
    return pieces.join('') + code.slice(sorted.at(-1)?.[0] ?? 0);
  }
}

/** Returns the new text, in which no line has moved. The lowered functions are added to `sources`. */
export function describeModule(code, typescript, file, sources) {
  const tree = parseAst(code);
  const editor = new ModuleEditor(tree, sources);
  const readonly = readonlyFields(typescript);
  walk(tree, (node, ancestors) => {
    const lowered = () => editor.lower([[node, nameOf(node, ancestors, file)]], ancestors);
    if (node.type === 'FunctionDeclaration')
      editor.append(node, 'describeFunction', `${node.id.name}, ${lowered()}`);
    else if (node.type === 'ArrowFunctionExpression') {
      if (!ARRAY_METHODS.test(ancestors[0].callee?.property?.name))
        editor.wrap(node, 'describeFunction', lowered());
    } else if (node.type === 'ObjectExpression') {
      const methods = editor.lowerMethods(node.properties, file, []);
      if (methods) editor.wrap(node, 'describeMethods', methods);
    } else if (node.type === 'ClassDeclaration') {
      const { name } = node.id;
      const methods = editor.lowerMethods(node.body.body, name, [node]);
      if (methods) editor.append(node, 'describeMethods', `${name}.prototype, ${methods}`);
      if (readonly.has(name))
        editor.append(node, 'describeClass', `${name}.prototype, '${readonly.get(name).join(' ')}'`);
    }
  });
  return editor.applyTo(code);
}
