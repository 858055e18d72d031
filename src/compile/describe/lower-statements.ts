/** Lowers one function's syntax tree to the form of `source.ts`. */
import type { ESTree } from 'rolldown/utils';
import { ExpressionLowering, isComparison } from './lower-expressions.js';
import type { Counter, Expression, Source, Statement } from './source.js';
import { type Environment, SymbolTable, unsupported } from './symbol-table.js';
import {
  assignedNames,
  childrenOf,
  type FunctionNode,
  identifierName,
  isPlain,
  type Node,
} from './syntax.js';

const NOTHING: Statement = ['block', []];

const refuse = (what: string): Statement => ['do', unsupported(what)];
const breakUnless = (test: Expression): Statement => ['if', test, NOTHING, ['break']];

class StatementLowering {
  constructor(
    private readonly symbols: SymbolTable,
    private readonly expressions: ExpressionLowering,
  ) {}

  /** The statements that give a pattern's names their parts of what a slot holds. */
  unpack(pattern: Node, slot: number): Statement[] {
    const whole: Expression = ['local', slot];
    switch (pattern.type) {
      case 'Identifier':
        this.symbols.declare(pattern.name, slot);
        return [];
      case 'AssignmentPattern':
        return this.bind(pattern.left, ['fallback', whole, this.expression(pattern.right)]);
      case 'ObjectPattern':
        return pattern.properties.flatMap((part) => {
          if (part.type === 'RestElement') return this.bind(part.argument, unsupported('this pattern'));
          const name = part.computed ? undefined : identifierName(part.key);
          return this.bind(part.value, name ? ['member', whole, name] : unsupported('this pattern'));
        });
      default:
        return childrenOf(pattern).flatMap((part) => this.bind(part, unsupported('this pattern')));
    }
  }

  /** A missing statement does nothing. */
  statement(node: Node | null): Statement {
    if (node === null) return NOTHING;
    switch (node.type) {
      case 'BlockStatement':
        return this.block(node.body);
      case 'EmptyStatement':
        return NOTHING;
      case 'ExpressionStatement':
        return ['do', this.expression(node.expression)];
      case 'VariableDeclaration':
        return ['block', node.declarations.flatMap(({ id, init }) => this.bind(id, this.expression(init)))];
      case 'IfStatement':
        return [
          'if',
          this.expression(node.test),
          this.statement(node.consequent),
          this.statement(node.alternate),
        ];
      case 'WhileStatement':
        return [
          'loop',
          ['block', [breakUnless(this.expression(node.test)), this.statement(node.body)]],
          NOTHING,
        ];
      case 'DoWhileStatement':
        return ['loop', this.statement(node.body), breakUnless(this.expression(node.test))];
      case 'ForStatement':
        return this.symbols.scoped(() => this.countedLoop(node) ?? this.generalLoop(node));
      case 'ForOfStatement':
        return this.forOf(node);
      case 'SwitchStatement':
        return this.switch(node);
      case 'BreakStatement':
        return node.label ? refuse('a label') : ['break'];
      case 'ContinueStatement':
        return node.label ? refuse('a label') : ['continue'];
      case 'ReturnStatement':
        return ['return', this.expression(node.argument)];
      case 'ThrowStatement':
        return this.throw(node.argument);
      default:
        return refuse(node.type);
    }
  }

  private expression(node: Node | null): Expression {
    return this.expressions.lower(node);
  }

  private bind(pattern: Node, value: Expression): Statement[] {
    const slot = this.symbols.newSlot();
    return [['let', slot, value], ...this.unpack(pattern, slot)];
  }

  private block(body: readonly Node[]): Statement {
    return this.symbols.scoped(() => ['block', body.map((each) => this.statement(each))]);
  }

  /** Undefined unless it has the form of a `Counter`. */
  private countedLoop({ init, test, update, body }: ESTree.ForStatement): Statement | undefined {
    if (init?.type !== 'VariableDeclaration' || init.declarations.length !== 1) return undefined;
    const [{ id, init: first }] = init.declarations;
    if (id.type !== 'Identifier' || !first) return undefined;
    const isCounter = (node: Node): boolean => identifierName(node) === id.name;
    const mentionsCounter = (node: Node): boolean =>
      isCounter(node) || childrenOf(node).some(mentionsCounter);
    if (update?.type !== 'UpdateExpression' || !isCounter(update.argument)) return undefined;
    if (test?.type !== 'BinaryExpression' || !isComparison(test.operator) || !isCounter(test.left))
      return undefined;
    if (!isPlain(test.right) || mentionsCounter(test.right) || assignedNames(body).has(id.name))
      return undefined;
    const start = this.expression(first);
    const slot = this.symbols.newSlot();
    this.symbols.declare(id.name, slot);
    const step = update.operator === '++' ? 1 : -1;
    const counter: Counter = [slot, start, test.operator, this.expression(test.right), step];
    return ['counted', counter, this.statement(body)];
  }

  private generalLoop({ init, test, update, body }: ESTree.ForStatement): Statement {
    const asStatement = (node: Node | null): Statement =>
      node && node.type !== 'VariableDeclaration' ? ['do', this.expression(node)] : this.statement(node);
    const start = asStatement(init);
    const check = test ? breakUnless(this.expression(test)) : NOTHING;
    return ['block', [start, ['loop', ['block', [check, this.statement(body)]], asStatement(update)]]];
  }

  private forOf({ left, right, body }: ESTree.ForOfStatement): Statement {
    if (left.type !== 'VariableDeclaration' || left.kind !== 'const') return refuse('for-of without const');
    const array = this.expression(right);
    return this.symbols.scoped(() => {
      const slot = this.symbols.newSlot();
      const start = this.unpack(left.declarations[0].id, slot);
      return ['each', slot, array, ['block', [...start, this.statement(body)]]];
    });
  }

  /** Each case runs on through those after it, as far as its `break` or `return`. */
  private switch({ discriminant, cases }: ESTree.SwitchStatement): Statement {
    const slot = this.symbols.newSlot();
    const from = (at: number): Statement => this.block(cases.slice(at).flatMap((each) => each.consequent));
    const defaultAt = cases.findIndex(({ test }) => !test);
    const choice = cases.reduceRight<Statement>(
      (rest, { test }, at) =>
        test ? ['if', ['binary', '===', ['local', slot], this.expression(test)], from(at), rest] : rest,
      defaultAt < 0 ? NOTHING : from(defaultAt),
    );
    return ['breakable', ['block', [['let', slot, this.expression(discriminant)], choice]]];
  }

  private throw(error: ESTree.Expression): Statement {
    const isCall = error.type === 'CallExpression' || error.type === 'NewExpression';
    if (!isCall || error.callee.type !== 'Identifier') return refuse('a throw of anything but a call');
    const maker = this.expression(error.callee);
    return ['throw', maker, this.expressions.lowerAll(error.arguments), error.type === 'NewExpression'];
  }
}

export function lowerFunction(node: FunctionNode, name: string, environment: Environment): Source {
  const symbols = new SymbolTable(environment, node.params.length);
  const expressions = new ExpressionLowering(symbols, node.type === 'ArrowFunctionExpression');
  const lowering = new StatementLowering(symbols, expressions);
  const start = node.params.flatMap((pattern, slot) => lowering.unpack(pattern, slot));
  let body: Statement =
    node.body?.type === 'BlockStatement'
      ? lowering.statement(node.body)
      : ['return', expressions.lower(node.body)];
  if (node.async || node.generator) body = refuse('an asynchronous function or a generator');
  return {
    name,
    parameters: node.params.length,
    assigned: [...symbols.assigned],
    body: ['block', [...start, body]],
  };
}
