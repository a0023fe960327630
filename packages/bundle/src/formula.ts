// c/tunefarm_formula.h does the same in C. The test vectors hold them together.

const truth = (a: number, b: number, holds: boolean) => (Number.isNaN(a + b) ? Number.NaN : Number(holds));
const modulo = (a: number, b: number) => (a % b !== 0 && a % b < 0 !== b < 0 ? (a % b) + b : a % b);
const choose = (condition: number, a: number, b: number) =>
  Number.isNaN(condition) ? condition : condition ? a : b;

/** With Python's meanings. NaN stands for "no value", and spreads unless a branch passes it by. */
export const operators = {
  '+': (a: number, b: number) => a + b,
  '-': (a: number, b: number) => a - b,
  '*': (a: number, b: number) => a * b,
  '/': (a: number, b: number) => a / b,
  '//': (a: number, b: number) => Math.floor((a - modulo(a, b)) / b + 0.5),
  '%': modulo,
  // pow can be one bit off.
  '**': (a: number, b: number) => {
    if (Number.isNaN(a + b)) return Number.NaN;
    return Number.isInteger(a) && Number.isInteger(b) && b >= 0 ? Math.round(a ** b) : a ** b;
  },
  '&': (a: number, b: number) =>
    Number.isSafeInteger(a) && Number.isSafeInteger(b) ? Number(BigInt(a) & BigInt(b)) : Number.NaN,
  '==': (a: number, b: number) => truth(a, b, a === b),
  '<': (a: number, b: number) => truth(a, b, a < b),
  '<=': (a: number, b: number) => truth(a, b, a <= b),
  and: (a: number, b: number) => choose(a, b, a),
  or: (a: number, b: number) => choose(a, a, b),
  if: choose,
  min: (a: number, b: number) => Math.min(a, b),
  max: (a: number, b: number) => Math.max(a, b),
  floor: (a: number) => Math.floor(a),
  ceil: (a: number) => Math.ceil(a),
  log2: (a: number) => Math.log2(a),
  sqrt: (a: number) => Math.sqrt(a),
};
export type Operator = keyof typeof operators;

/** A number, a value of the problem, a fact about the device, or an operator with its operands. */
export type Formula = number | ['problem', string] | ['device', string] | [Operator, ...Formula[]];

export type Scope = Record<'problem' | 'device', Record<string, unknown>>;

export function evaluate(formula: Formula, scope: Scope): number {
  if (typeof formula === 'number') return formula;
  let value: number;
  if (formula[0] === 'problem' || formula[0] === 'device') {
    value = Number(scope[formula[0]][formula[1]] ?? Number.NaN);
  } else {
    const [operator, ...operands] = formula;
    const apply: (...values: number[]) => number = operators[operator];
    value = apply(...operands.map((operand) => evaluate(operand, scope)));
  }
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) ? value + 0 : Number.NaN;
}
