/** The code or its objects are outside the subset that docs/compiler.md describes. */
export class Refusal extends Error {}
