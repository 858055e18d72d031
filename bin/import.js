// The command is a script that is loaded from bytecode, and such a script cannot use import() itself.
module.exports = (url) => import(url);
