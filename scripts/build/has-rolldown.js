const [major, minor] = process.versions.node.split('.').map(Number);

/** Whether this Node.js can run the bundler and its parser. */
export const HAS_ROLLDOWN = major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19);
