// @ts-nocheck
/** Lowers one function's syntax tree to the form of src/compile/describe/source.ts. */
import { assignedNames, childrenOf } from './syntax.js';

const UNDEFINED = ['literal'];
const NOTHING = ['block', []];
const COMPARISONS = ['===', '!==', '<', '<=', '>', '>='];
const OPERATORS = [...COMPARISONS, ...'+ - * / % ** & | ^ << >> >>>'.split(' ')];

const unsupported = (what) => ['unsupported', what];
const breakUnless = (test) => ['if', test, NOTHING, ['break']];
const PLAIN = /^(Identifier|ThisExpression|Literal|MemberExpression|BinaryExpression|UnaryExpression)$/;
/** It can be evaluated twice. */
const isPlain = (node) => PLAIN.test(node.type) && childrenOf(node).every(isPlain);

class Lowering {
  scopes = [new Map()];
  slots = 0;
  assigned = new Set();

  constructor(node, { captures, mutableNames, base }) {
    this.isArrow = node.type === 'ArrowFunctionExpression';
    this.captures = captures;
    this.mutableNames = mutableNames;
    this.base = base;
  }

  capture(name) {
    if (!this.captures.includes(name)) this.captures.push(name);
    return ['captured', this.captures.indexOf(name)];
  }

  name(name) {
    const scope = this.scopes.findLast((each) => each.has(name));
    if (scope) return ['local', scope.get(name)];
    if (name === 'undefined') return UNDEFINED;
    if (name === 'arguments' || this.mutableNames.has(name)) return unsupported(`the outer variable ${name}`);
    return this.capture(name);
  }

  scoped(lower) {
    this.scopes.push(new Map());
    const result = lower();
    this.scopes.pop();
    return result;
  }

  /** The statements that give a pattern's names their parts of a value. */
  bind(pattern, value) {
    const slot = this.slots++;
    return [['let', slot, value], ...this.unpack(pattern, slot)];
  }

  unpack(pattern, slot) {
    const whole = ['local', slot];
    switch (pattern.type) {
      case 'Identifier':
        this.scopes.at(-1).set(pattern.name, slot);
        return [];
      case 'AssignmentPattern':
        return this.bind(pattern.left, ['fallback', whole, this.expression(pattern.right)]);
      case 'ObjectPattern':
        return pattern.properties.flatMap((part) =>
          part.type === 'Property' && !part.computed
            ? this.bind(part.value, ['member', whole, part.key.name])
            : this.bind(part.value ?? part.argument, unsupported('this pattern')),
        );
      default:
        return childrenOf(pattern).flatMap((part) => this.bind(part, unsupported('this pattern')));
    }
  }

  statement(node) {
    const lower = node ? this[node.type] : () => NOTHING;
    return lower ? lower.call(this, node) : ['do', unsupported(node.type)];
  }

  expression(node) {
    return this[node.type]?.(node) ?? unsupported(node.type);
  }

  BlockStatement({ body }) {
    return this.scoped(() => ['block', body.map((each) => this.statement(each))]);
  }

  EmptyStatement() {
    return NOTHING;
  }

  ExpressionStatement({ expression }) {
    return ['do', this.expression(expression)];
  }

  VariableDeclaration({ declarations }) {
    return [
      'block',
      declarations.flatMap(({ id, init }) => this.bind(id, init ? this.expression(init) : UNDEFINED)),
    ];
  }

  IfStatement({ test, consequent, alternate }) {
    return ['if', this.expression(test), this.statement(consequent), this.statement(alternate)];
  }

  WhileStatement({ test, body }) {
    return ['loop', ['block', [breakUnless(this.expression(test)), this.statement(body)]], NOTHING];
  }

  DoWhileStatement({ test, body }) {
    return ['loop', this.statement(body), breakUnless(this.expression(test))];
  }

  ForStatement(node) {
    return this.scoped(() => this.counted(node) ?? this.uncounted(node));
  }

  counted({ init, test, update, body }) {
    const [{ id, init: first } = {}, ...others] = init?.declarations ?? [];
    const isCounter = (node) => node?.type === 'Identifier' && node.name === id?.name;
    const mentionsCounter = (node) => isCounter(node) || childrenOf(node).some(mentionsCounter);
    if (!first || others.length > 0 || update?.type !== 'UpdateExpression' || !isCounter(update.argument))
      return undefined;
    if (!COMPARISONS.includes(test?.operator) || !isCounter(test.left)) return undefined;
    if (!isPlain(test.right) || mentionsCounter(test.right) || assignedNames(body).has(id.name))
      return undefined;
    const [[, slot, start]] = this.bind(id, this.expression(first));
    const step = update.operator === '++' ? 1 : -1;
    return ['counted', [slot, start, test.operator, this.expression(test.right), step], this.statement(body)];
  }

  uncounted({ init, test, update, body }) {
    const asStatement = (node) =>
      node && node.type !== 'VariableDeclaration' ? ['do', this.expression(node)] : this.statement(node);
    const start = asStatement(init);
    const check = test ? breakUnless(this.expression(test)) : NOTHING;
    return ['block', [start, ['loop', ['block', [check, this.statement(body)]], asStatement(update)]]];
  }

  ForOfStatement({ left, right, body }) {
    if (left.kind !== 'const') return ['do', unsupported('for-of without const')];
    const array = this.expression(right);
    return this.scoped(() => {
      const slot = this.slots++;
      return [
        'each',
        slot,
        array,
        ['block', [...this.unpack(left.declarations[0].id, slot), this.statement(body)]],
      ];
    });
  }

  /** Each case runs on through those after it, as far as its `break` or `return`. */
  SwitchStatement({ discriminant, cases }) {
    const slot = this.slots++;
    const from = (at) => this.BlockStatement({ body: cases.slice(at).flatMap((each) => each.consequent) });
    const defaultAt = cases.findIndex(({ test }) => !test);
    const choice = cases.reduceRight(
      (rest, { test }, at) =>
        test ? ['if', ['binary', '===', ['local', slot], this.expression(test)], from(at), rest] : rest,
      defaultAt < 0 ? NOTHING : from(defaultAt),
    );
    return ['breakable', ['block', [['let', slot, this.expression(discriminant)], choice]]];
  }

  BreakStatement({ label }) {
    return label ? ['do', unsupported('a label')] : ['break'];
  }

  ContinueStatement({ label }) {
    return label ? ['do', unsupported('a label')] : ['continue'];
  }

  ReturnStatement({ argument }) {
    return ['return', argument ? this.expression(argument) : UNDEFINED];
  }

  ThrowStatement({ argument: { type, callee, arguments: args } }) {
    if (callee?.type !== 'Identifier') return ['do', unsupported('a throw of anything but a call')];
    return [
      'throw',
      this.expression(callee),
      args.map((arg) => this.expression(arg)),
      type === 'NewExpression',
    ];
  }

  Identifier({ name }) {
    return this.name(name);
  }

  ThisExpression() {
    return this.isArrow ? this.capture('this') : ['this'];
  }

  Literal({ value, raw }) {
    return ['number', 'boolean', 'string'].includes(typeof value) ? ['literal', value] : unsupported(raw);
  }

  ChainExpression({ expression }) {
    return ['chain', this.expression(expression)];
  }

  link(node, isOptional) {
    return isOptional ? ['maybe', this.expression(node)] : this.expression(node);
  }

  MemberExpression({ object, property, computed, optional }) {
    const holder = this.link(object, optional);
    return computed ? ['index', holder, this.expression(property)] : ['member', holder, property.name];
  }

  CallExpression({ callee, arguments: args, optional }) {
    const lowered = args.map((arg) => this.expression(arg));
    if (callee.object?.type !== 'Super') return ['call', this.link(callee, optional), lowered];
    if (!this.base || optional) return unsupported('this use of super');
    const method = ['member', ['member', this.name(this.base), 'prototype'], callee.property.name];
    return ['callOn', method, this.ThisExpression(), lowered];
  }

  UnaryExpression({ operator, argument }) {
    return '!-~'.includes(operator) ? ['unary', operator, this.expression(argument)] : unsupported(operator);
  }

  BinaryExpression({ operator, left, right }) {
    if (!OPERATORS.includes(operator)) return unsupported(operator);
    return ['binary', operator, this.expression(left), this.expression(right)];
  }

  logical(operator, left, right) {
    return operator === '??' ? ['fallback', left, right] : ['logical', operator, left, right];
  }

  LogicalExpression({ operator, left, right }) {
    return this.logical(operator, this.expression(left), this.expression(right));
  }

  ConditionalExpression({ test, consequent, alternate }) {
    return ['conditional', ...[test, consequent, alternate].map((each) => this.expression(each))];
  }

  SequenceExpression({ expressions }) {
    return expressions
      .map((each) => this.expression(each))
      .reduce((first, second) => ['sequence', first, second]);
  }

  assignment(target, lower) {
    const place = this.expression(target);
    if (place[0] === 'local') this.assigned.add(place[1]);
    return ['local', 'member', 'index'].includes(place[0]) ? lower(place) : unsupported('this assignment');
  }

  AssignmentExpression({ operator, left, right }) {
    const inner = operator.slice(0, -1);
    const value = this.expression(right);
    return this.assignment(left, (place) => {
      if (inner === '') return ['assign', place, value];
      if (OPERATORS.includes(inner)) return ['modify', place, inner, value, false];
      return isPlain(left) ? this.logical(inner, place, ['assign', place, value]) : unsupported(operator);
    });
  }

  UpdateExpression({ operator, argument, prefix }) {
    return this.assignment(argument, (place) => ['modify', place, operator[0], ['literal', 1], !prefix]);
  }
}

/**
 * The outer names that it uses are added to `context.captures`. `context.mutableNames` are those that the file
 * assigns anywhere, and `context.base` is the class that `super` means.
 */
export function lowerFunction(node, name, context) {
  const lowering = new Lowering(node, context);
  lowering.slots = node.params.length;
  const start = node.params.flatMap((pattern, slot) => lowering.unpack(pattern, slot));
  let body =
    node.body.type === 'BlockStatement'
      ? lowering.statement(node.body)
      : ['return', lowering.expression(node.body)];
  if (node.async || node.generator) body = ['do', unsupported('an asynchronous function or a generator')];
  return {
    name,
    parameters: node.params.length,
    assigned: [...lowering.assigned],
    body: ['block', [...start, body]],
  };
}
