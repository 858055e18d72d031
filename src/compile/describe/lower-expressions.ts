import type { ESTree } from 'rolldown/utils';
import type { BinaryOperator, Comparison, Expression, Place } from './source.js';
import { type SymbolTable, UNDEFINED, unsupported } from './symbol-table.js';
import { identifierName, isPlain, type Node } from './syntax.js';

const COMPARISONS: readonly Comparison[] = ['===', '!==', '<', '<=', '>', '>='];
const OPERATORS: readonly BinaryOperator[] = [
  ...COMPARISONS,
  ...(['+', '-', '*', '/', '%', '**', '&', '|', '^', '<<', '>>', '>>>'] as const),
];

const isOneOf = <T extends string>(choices: readonly T[], text: string): text is T =>
  choices.some((choice) => choice === text);

export const isComparison = (operator: string): operator is Comparison => isOneOf(COMPARISONS, operator);

const isPlace = (expression: Expression): expression is Place =>
  isOneOf<Place[0]>(['local', 'member', 'index'], expression[0]);

const logical = (operator: ESTree.LogicalOperator, left: Expression, right: Expression): Expression =>
  operator === '??' ? ['fallback', left, right] : ['logical', operator, left, right];

/** Lowers the expressions of one function. What cannot be compiled is marked, as it may never be reached. */
export class ExpressionLowering {
  constructor(
    private readonly symbols: SymbolTable,
    private readonly isArrow: boolean,
  ) {}

  /** A missing expression is undefined. */
  lower(node: Node | null): Expression {
    if (node === null) return UNDEFINED;
    switch (node.type) {
      case 'Identifier':
        return this.symbols.resolve(node.name);
      case 'ThisExpression':
        return this.receiver();
      case 'Literal': {
        const { value } = node;
        const isKept = typeof value === 'number' || typeof value === 'boolean' || typeof value === 'string';
        return isKept ? ['literal', value] : unsupported(String(node.raw));
      }
      case 'ChainExpression':
        return ['chain', this.lower(node.expression)];
      case 'MemberExpression':
        return this.member(node);
      case 'CallExpression':
        return this.call(node);
      case 'UnaryExpression':
        if (!isOneOf(['!', '-', '~'], node.operator)) return unsupported(node.operator);
        return ['unary', node.operator, this.lower(node.argument)];
      case 'BinaryExpression':
        if (!isOneOf(OPERATORS, node.operator)) return unsupported(node.operator);
        return ['binary', node.operator, this.lower(node.left), this.lower(node.right)];
      case 'LogicalExpression':
        return logical(node.operator, this.lower(node.left), this.lower(node.right));
      case 'ConditionalExpression':
        return [
          'conditional',
          this.lower(node.test),
          this.lower(node.consequent),
          this.lower(node.alternate),
        ];
      case 'SequenceExpression':
        return this.lowerAll(node.expressions).reduce((first, second) => ['sequence', first, second]);
      case 'AssignmentExpression':
        return this.assignment(node);
      case 'UpdateExpression': {
        const operator = node.operator === '++' ? '+' : '-';
        return this.writeTo(node.argument, (place) => [
          'modify',
          place,
          operator,
          ['literal', 1],
          !node.prefix,
        ]);
      }
      default:
        return unsupported(node.type);
    }
  }

  lowerAll(nodes: readonly Node[]): Expression[] {
    return nodes.map((node) => this.lower(node));
  }

  private receiver(): Expression {
    return this.isArrow ? this.symbols.capture('this') : ['this'];
  }

  private link(node: Node, isOptional: boolean): Expression {
    return isOptional ? ['maybe', this.lower(node)] : this.lower(node);
  }

  private member({ object, property, computed, optional }: ESTree.MemberExpression): Expression {
    const holder = this.link(object, optional);
    if (computed) return ['index', holder, this.lower(property)];
    return property.type === 'Identifier'
      ? ['member', holder, property.name]
      : unsupported(`#${property.name}`);
  }

  private call({ callee, arguments: args, optional }: ESTree.CallExpression): Expression {
    const lowered = this.lowerAll(args);
    if (callee.type !== 'MemberExpression' || callee.object.type !== 'Super')
      return ['call', this.link(callee, optional), lowered];
    const { base } = this.symbols.environment;
    const name = callee.computed ? undefined : identifierName(callee.property);
    if (!base || !name || optional) return unsupported('this use of super');
    const method: Expression = ['member', ['member', this.symbols.resolve(base), 'prototype'], name];
    return ['callOn', method, this.receiver(), lowered];
  }

  private writeTo(target: Node, write: (place: Place) => Expression): Expression {
    const place = this.lower(target);
    if (place[0] === 'local') this.symbols.assigned.add(place[1]);
    return isPlace(place) ? write(place) : unsupported('this assignment');
  }

  private assignment({ operator, left, right }: ESTree.AssignmentExpression): Expression {
    const inner = operator.slice(0, -1);
    const value = this.lower(right);
    return this.writeTo(left, (place) => {
      if (inner === '') return ['assign', place, value];
      if (isOneOf(OPERATORS, inner)) return ['modify', place, inner, value, false];
      if (!isOneOf(['&&', '||', '??'], inner) || !isPlain(left)) return unsupported(operator);
      return logical(inner, place, ['assign', place, value]);
    });
  }
}
