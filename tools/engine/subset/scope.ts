/** Where a piece of code stands: its module, its function and its local variables. */
import type { Node } from 'oxc-parser';
import type { FunctionNode, Module } from '../modules.js';
import type { Program } from './program.js';
import type { Bindings, FunctionType, ObjectType, Type } from './types.js';

/**
 * A translated expression. JavaScript computes with doubles, so what is right for `a * b` depends on its reader, and a
 * number comes in up to three forms. The reader takes one.
 */
export interface Value {
  readonly type: Type;
  /** The value in its own type. An integer may overflow here. */
  readonly code: string;
  /** The value computed in doubles, where that is more than `code` converted. */
  readonly real?: string;
  /** The low 32 bits of the value, computed in integers that wrap. */
  readonly bits?: string;
  /** With `bits`: a bound on the magnitude. */
  readonly bound?: number;
  readonly constant?: number;
}

export interface Local {
  /** Undefined if its declaration was refused. */
  readonly type: Type | undefined;
  readonly constant?: number;
}

/** Expressions and statements contain each other. Through this, the parts of the translator need not import each other. */
export interface Grammar {
  /** `expected` types literals and arrow functions. The result need not have that type. */
  expression(scope: Scope, node: Node, expected?: Type): Value;
  /** An expression of which only the truth counts. */
  condition(scope: Scope, node: Node): string;
  arrow(scope: Scope, node: FunctionNode, expected: FunctionType | undefined): Value;
}

export interface Surroundings {
  readonly program: Program;
  readonly grammar: Grammar;
  readonly module: Module;
  readonly bindings: Bindings;
  /** The type of `this`. */
  readonly self?: ObjectType;
  /** The function around an arrow function. */
  readonly outer?: Scope;
}

/** Stands around a line number in translated code. */
export const LINE_MARK = '\0';

export class Scope {
  readonly program: Program;
  readonly module: Module;
  /** The return type of the function. */
  result: Type | undefined = undefined;
  /** The declarations of temporary variables. Undefined outside the body of a function. */
  temporaries: string[] | undefined = undefined;
  /** Counts the calls and assignments so far, which shows whether an expression may be evaluated twice. */
  effects = 0;
  private readonly blocks = [new Map<string, Local>()];
  private names = 0;

  constructor(readonly surroundings: Surroundings) {
    this.program = surroundings.program;
    this.module = surroundings.module;
  }

  get checked(): boolean {
    return this.program.settings.checked;
  }

  /** A scope at the top level of `module`. */
  elsewhere(module: Module, bindings: Bindings = new Map(), self?: ObjectType): Scope {
    return new Scope({ program: this.program, grammar: this.surroundings.grammar, module, bindings, self });
  }

  expression(node: Node, expected?: Type): Value {
    return this.surroundings.grammar.expression(this, node, expected);
  }

  condition(node: Node): string {
    return this.surroundings.grammar.condition(this, node);
  }

  typeOf(annotation: Node): Type {
    return this.program.typeOf(this.module, annotation, this.surroundings.bindings);
  }

  print(type: Type): string {
    return this.program.print(type);
  }

  refuse(node: Node, message: string): never {
    return this.program.refuse(this.module, node, message);
  }

  /** Puts the code that follows on the line of `node`. */
  mark(node: Node): string {
    return LINE_MARK + this.program.locate(this.module, node).line + LINE_MARK;
  }

  /** The last two arguments of a function that checks: the file and the line that it blames. */
  site(node: Node): string {
    const { file, line } = this.program.locate(this.module, node);
    return `${JSON.stringify(this.program.settings.nameOf(file))}, ${line}`;
  }

  /** `plain`, or in the checked build a call of `checker` from operations.as. */
  guarded(node: Node, plain: string, checker: string, ...args: string[]): string {
    return this.checked ? `${checker}(${args.join(', ')}, ${this.site(node)})` : plain;
  }

  inBlock<T>(work: () => T): T {
    this.blocks.push(new Map());
    try {
      return work();
    } finally {
      this.blocks.pop();
    }
  }

  declare(node: Node, name: string, local: Local): void {
    if (name.includes('$')) this.program.report(this.module, node, 'a compiled name cannot contain `$`');
    this.blocks[this.blocks.length - 1].set(name, local);
  }

  local(name: string): Local | undefined {
    return this.blocks.findLast((block) => block.has(name))?.get(name);
  }

  /** Whether `name` is a variable of an enclosing function. */
  isCaptured(name: string): boolean {
    const { outer } = this.surroundings;
    return outer !== undefined && (outer.local(name) !== undefined || outer.isCaptured(name));
  }

  /** Whether `name` can only be a global of JavaScript. */
  isGlobal(name: string): boolean {
    if (this.local(name) !== undefined || this.isCaptured(name)) return false;
    return !this.module.declarations.has(name) && !this.module.imports.has(name);
  }

  freshName(): string {
    return `$${this.names++}`;
  }

  zero(type: Type): string {
    return `$zero<${this.print(type)} >()`;
  }

  temporary(node: Node, type: Type): string {
    if (this.temporaries === undefined)
      this.refuse(node, 'this cannot be compiled in an initial or default value; move it into a function');
    const name = this.freshName();
    this.temporaries.push(`let ${name}: ${this.print(type)} = ${this.zero(type)};`);
    return name;
  }
}
