/** Gives every cell of numbers a range that covers all that it holds now, and all that the code can put in it. */

import type { ObjectGraph } from '../object-graph.js';
import { type Dynamic, forEachPart, type Routine, type Value, Variable } from '../residual.js';
import { type Cell, type Field, read } from '../shapes.js';
import { covers, DOUBLE, INT32, isEmpty, type Range, rangeOfNumber, union, WHOLE, widened } from './range.js';
import { rangeOf } from './value-range.js';

/** A stable variable is in no cycle but through recursion, so it is left to converge by itself for longer. */
const CHANGES_BEFORE_WIDENING = 30;

interface Flow {
  readonly target: Cell;
  readonly value: Value;
}

function cellOf(value: Value): Cell | undefined {
  if (value.op === 'local') return value.variable;
  if (value.op === 'field') return value.field;
  return value.op === 'element' && !value.format ? value.shape.element : undefined;
}

function firstRangeOf(field: Field): Range {
  const { shape, key, isReadonly } = field;
  // Nothing tells what the host will put in it.
  if (shape.isShared && !isReadonly && !field.isWritten) return DOUBLE;
  let range = isReadonly && !shape.isHostMade ? field.range : INT32;
  for (const instance of shape.instances) range = union(range, rangeOfNumber(read(instance, key) as number));
  return range;
}

function startRanges(objectGraph: ObjectGraph): void {
  for (const shape of objectGraph.shapes.values()) {
    for (const field of shape.storedFields()) if (field.type === 'number') field.range = firstRangeOf(field);
    if (shape.element.type !== 'number') continue;
    const areWhole = shape.instances.every((array) => (array as number[]).every(Number.isSafeInteger));
    shape.element.range = areWhole ? WHOLE : DOUBLE;
  }
}

function flowsOf(routines: readonly Routine[]): Flow[] {
  const flows: Flow[] = [];
  const add = (target: Cell | undefined, value: Value): void => {
    if (target?.type === 'number') flows.push({ target, value });
  };
  for (const { body } of routines.toReversed()) {
    for (const statement of body) {
      const { operands } = statement;
      if (statement.op === 'set') add(statement.target, operands[0]);
      else if (statement.op === 'store') add(cellOf(operands[0]), operands[1]);
      else if (statement.op === 'host' && statement.target) statement.target.range = INT32;
      else if (statement.op === 'call') {
        for (const [at, parameter] of statement.routine.parameters.entries()) add(parameter, operands[at]);
        add(statement.target, statement.routine.result);
      }
    }
  }
  return flows;
}

export function solveRanges(objectGraph: ObjectGraph, routines: readonly Routine[]): void {
  startRanges(objectGraph);
  const pending = new Set(flowsOf(routines));
  const readers = new Map<Cell, Flow[]>();
  for (const flow of pending) {
    forEachPart(flow.value, (part: Dynamic) => {
      const cell = part.type === 'number' ? cellOf(part) : undefined;
      if (cell && !readers.get(cell)?.push(flow)) readers.set(cell, [flow]);
    });
  }
  const changes = new Map<Cell, number>();
  // A set's iterator takes in what is added on the way.
  for (const flow of pending) {
    pending.delete(flow);
    const { target } = flow;
    const before = target.range;
    const range = rangeOf(flow.value);
    if (covers(before, range)) continue;
    const count = (changes.get(target) ?? 0) + 1;
    changes.set(target, count);
    const isPatient = target instanceof Variable && target.isStable && count < CHANGES_BEFORE_WIDENING;
    target.range =
      isEmpty(before) || isPatient ? union(before, range) : widened(before, union(before, range));
    for (const reader of readers.get(target) ?? []) pending.add(reader);
  }
}
