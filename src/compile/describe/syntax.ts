// @ts-nocheck
/** Walks of ESTree syntax trees. */

export function childrenOf(node) {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');
}

/** Calls `visit` with each node and its ancestors, nearest first. */
export function walk(node, visit, ancestors = []) {
  visit(node, ancestors);
  const above = [node, ...ancestors];
  for (const child of childrenOf(node)) walk(child, visit, above);
}

/** The names of the variables that are assigned anywhere within a node. */
export function assignedNames(root) {
  const names = new Set();
  const note = (target) => {
    if (target.type === 'Identifier') names.add(target.name);
    else if (target.type !== 'MemberExpression') childrenOf(target).forEach(note);
  };
  walk(root, (node) => {
    if (node.type === 'AssignmentExpression') note(node.left);
    else if (node.type === 'UpdateExpression') note(node.argument);
  });
  return names;
}
