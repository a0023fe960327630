// What stands outside the regions: functions of values, and directives.
import { isPortableFunction } from '@tunefarm/plan';
import { closingOf, isName, refusal, splitAt, type Token } from './tokens.ts';

export interface UserFunction {
  name: Token;
  /** Its parameters and its body. */
  tokens: Token[];
}

export function readFunctions(outside: readonly Token[]): UserFunction[] {
  const functions: UserFunction[] = [];
  for (let at = 0; at < outside.length; at++) {
    if (outside[at]!.operands || outside[at]!.text === ';') continue;
    const start = at;
    while (isName(outside[at]) || outside[at]?.text === '*') at++;
    if (outside[at]?.text !== '(' || at - start < 2) {
      throw refusal(
        outside[start]!,
        'only functions and macros may stand outside the regions. Tag an array in data_layout, and #define a constant.',
      );
    }
    const name = outside[at - 1]!;
    const close = closingOf(outside, at);
    const end = close > 0 && outside[close + 1]?.text === '{' ? closingOf(outside, close + 1) : -1;
    if (end < 0)
      throw refusal(name, `"${name.text}" needs a whole body in { }. Define it before its first use.`);
    for (const parameter of splitAt(',', outside.slice(at + 1, close))) {
      const mark = parameter.find(({ text }) => text === '[' || text === '&' || text === '=');
      if (mark)
        throw refusal(mark, 'a portable function takes only plain values. For an array, use a macro.');
    }
    checkName(name, outside.slice(close, end), functions);
    functions.push({ name, tokens: outside.slice(at, end + 1) });
    at = end;
  }
  return functions;
}

function checkName(name: Token, body: Token[], earlier: UserFunction[]): void {
  if (isPortableFunction(name.text))
    throw refusal(name, `"${name.text}" is built in. Give yours another name.`);
  const namesake = earlier.find((other) => other.name.text === name.text)?.name;
  if (namesake && !(namesake.isConditional && name.isConditional))
    throw refusal(name, `"${name.text}" is defined twice, and overloading is not portable.`);
  const call = body.find(({ text }, at) => text === name.text && body[at + 1]?.text === '(');
  if (call) throw refusal(call, `"${name.text}" calls itself, and recursion is not portable. Use a loop.`);
}
