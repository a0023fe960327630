import { type PortableForm, type PortableFunction, portableMaths } from '@tunefarm/plan';
import type { Code } from '../writer/code.ts';

/** A form's declarations, with their names and types in one language. */
export type Declarations = Pick<PortableForm, 'arguments' | 'shared'>;

/** How one language spells a portable kernel. */
export interface Language {
  /** The portable types that it has under another name. */
  types: Record<string, string>;
  /** What stands before the bracket of a cast or a constructor. */
  conversion(type: string): string;
  /** What stands before a function's result type. */
  functionQualifier: string;
  /** For each built-in function, a definition under its generated name. */
  builtIns: Record<PortableFunction, string>;
  /** The first lines. `words` are those that the kernel uses, and `macros` are defined ahead of them. */
  prelude(words: ReadonlySet<string>, macros: string[]): Code;
  /** Up to the point where the body goes on, inside the entry's braces. */
  head(declarations: Declarations, kernel: string): Code;
}

export type Maths = keyof typeof portableMaths;

/** A macro for each function of `portableMaths`, from its name and its parameters. */
export function mathsMacros(value: (name: Maths, parameters: string[]) => string): Record<Maths, string> {
  const macros = Object.entries(portableMaths).map(([name, count]) => {
    const parameters = [...'abc'].slice(0, count);
    return [name, `#define tf_${name}(${parameters.join(', ')}) ${value(name as Maths, parameters)}`];
  });
  return Object.fromEntries(macros);
}

/** GLSL turns an integer argument into a float, where C's overloads would be ambiguous or double. */
export const asFloat = (parameter: string) => `(${parameter}) * 1.0f`;
