import { parseAst } from 'rolldown/parseAst';
import { identifierName, type Node, walk } from './syntax.js';

function readonlyName(node: Node): string | undefined {
  if (node.type === 'PropertyDefinition' && node.readonly && !node.computed) return identifierName(node.key);
  if (node.type !== 'TSParameterProperty' || !node.readonly) return undefined;
  const { parameter } = node;
  return identifierName(parameter.type === 'AssignmentPattern' ? parameter.left : parameter);
}

/** The `readonly` fields of a module's classes, by class name. Only the TypeScript knows them. */
export function readonlyFields(typescript: string): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  walk(parseAst(typescript, { lang: 'ts' }), (node, ancestors) => {
    const name = readonlyName(node);
    if (name === undefined) return;
    const owner = ancestors.find((each) => 'superClass' in each)?.id?.name;
    if (owner) fields.set(owner, [...(fields.get(owner) ?? []), name]);
  });
  return fields;
}
