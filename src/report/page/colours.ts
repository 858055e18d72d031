/** Palettes that readers with any common colour blindness can tell apart. */

export const INK = '#222222';
export const FAINT = '#666666';

/** Okabe and Ito's, with grey for black. */
export const SERIES = [
  '#0072b2',
  '#e69f00',
  '#009e73',
  '#cc79a7',
  '#56b4e9',
  '#d55e00',
  '#f0e442',
  '#777777',
];
export const GAIN = SERIES[0];
export const LOSS = SERIES[5];

/** Yellow is too pale for a line. */
export const LINES = SERIES.slice(0, 6);

/** Paul Tol's muted scheme, from its pale grey, with dark and light in turn. */
export const STACK = [
  '#dddddd',
  '#332288',
  '#88ccee',
  '#117733',
  '#ddcc77',
  '#882255',
  '#44aa99',
  '#cc6677',
  '#999933',
  '#aa4499',
];
