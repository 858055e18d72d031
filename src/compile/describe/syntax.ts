/** Walks of ESTree syntax trees. */
import type { ESTree } from 'rolldown/utils';

export type Node = ESTree.Node;
export type FunctionNode = ESTree.Function | ESTree.ArrowFunctionExpression;

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && 'type' in value && typeof value.type === 'string';

/** Undefined for anything but a plain name, such as `#name` or `'name'`. */
export const identifierName = (node: Node | null | undefined): string | undefined =>
  node?.type === 'Identifier' ? node.name : undefined;

export function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter(isNode);
}

/** Calls `visit` with each node and its ancestors, nearest first. */
export function walk(
  node: Node,
  visit: (node: Node, ancestors: readonly Node[]) => void,
  ancestors: readonly Node[] = [],
): void {
  visit(node, ancestors);
  const above = [node, ...ancestors];
  for (const child of childrenOf(node)) walk(child, visit, above);
}

/** The names of the variables that are assigned anywhere within a node. */
export function assignedNames(root: Node): Set<string> {
  const names = new Set<string>();
  const note = (target: Node): void => {
    if (target.type === 'Identifier') names.add(target.name);
    else if (target.type !== 'MemberExpression') childrenOf(target).forEach(note);
  };
  walk(root, (node) => {
    if (node.type === 'AssignmentExpression') note(node.left);
    else if (node.type === 'UpdateExpression') note(node.argument);
  });
  return names;
}

const PLAIN = /^(Identifier|ThisExpression|Literal|MemberExpression|BinaryExpression|UnaryExpression)$/;

/** Whether it can be evaluated twice. */
export const isPlain = (node: Node): boolean => PLAIN.test(node.type) && childrenOf(node).every(isPlain);

export const isClassDeclaration = (node: Node): node is ESTree.Class => node.type === 'ClassDeclaration';
