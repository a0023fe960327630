// A plain GLSL compute shader as a spec's source.
import { elementBytes, isFloating, LocatedError, lineMark } from '@tunefarm/plan';
import { linesOf } from '../opencl/lines.ts';
import { typeName, type VectorType, vectorTypes } from '../opencl/types.ts';
import { closingOf, refusal, splitAt, type Token, tokenize } from '../portable/tokens.ts';
import type { WrittenCall } from './signature-check.ts';

/** What macros or branches hide is absent. The runner reads the rest from the compiled shader. */
export interface ShaderInterface {
  buffers?: number;
  scalars?: { name: string; type?: VectorType }[];
}

export function isGlsl(path: string, text: string): boolean {
  if (/\.(comp|glsl)$/i.test(path)) return true;
  const isCode = ({ code, directive }: { code: string; directive?: string }) =>
    code.trim() !== '' && directive !== 'line';
  return text.includes('version') && linesOf(text).find(isCode)?.directive === 'version';
}

/** The text has its #version as the first line, where the macros can follow it, and keeps its line numbers. */
export function readShader(
  path: string,
  text: string,
  show: (file: string) => string,
): { text: string; shader: ShaderInterface } {
  const tokens = tokenize(path, text, show);
  const [version] = tokens;
  if (version?.text !== '#version')
    throw new LocatedError(
      version?.at ?? `${show(path)}:1:1`,
      'a shader must start with its version, such as "#version 450".',
    );
  const last = version.operands!.at(-1) ?? version;
  const lines = [
    `#version ${version.operands!.map((operand) => operand.text).join(' ')}`,
    '#extension GL_GOOGLE_cpp_style_line_directive : require',
    lineMark({ file: path, line: 1 }),
    text.slice(0, version.offset) + text.slice(last.offset + last.text.length),
  ];
  return { text: lines.join('\n'), shader: interfaceOf(tokens) };
}

/** A declaration of a buffer or a uniform: its keyword, the qualifiers before it, and its block. */
interface Resource {
  keyword: Token;
  qualifiers: string;
  members: Token[];
}

function resourcesIn(tokens: Token[]): Resource[] {
  let start = 0;
  return tokens.flatMap((keyword, at) => {
    if (keyword.operands || /^[;}]$/.test(keyword.text)) start = at + 1;
    if (keyword.text !== 'buffer' && keyword.text !== 'uniform') return [];
    const qualifiers = tokens
      .slice(start, at)
      .map(({ text }) => text)
      .join(' ');
    const members = tokens[at + 2]?.text === '{' ? tokens.slice(at + 3, closingOf(tokens, at + 2)) : [];
    return [{ keyword, qualifiers, members }];
  });
}

function interfaceOf(tokens: Token[]): ShaderInterface {
  const resources = resourcesIn(tokens);
  const macros = tokens.flatMap(({ text, operands = [] }) => (text === '#define' ? operands : []));
  const isHidden = macros.some(({ text }) => /^(layout|buffer|uniform|binding|push_constant)$/.test(text));
  if (isHidden) return {};
  const isPushed = ({ qualifiers }: Resource) => qualifiers.includes('push_constant');
  for (const resource of resources.filter(({ keyword }) => !keyword.isConditional)) {
    const { keyword, qualifiers } = resource;
    if (keyword.text === 'uniform' && !isPushed(resource))
      throw refusal(
        keyword,
        'a shader takes only storage buffers and push constants: no uniform blocks, images or samplers.',
      );
    if (/\bset = [1-9]/.test(qualifiers)) throw refusal(keyword, 'every buffer must be in set 0.');
  }
  const pushed = resources.filter(isPushed);
  const isCertain = pushed.every(
    ({ keyword, members }) => ![keyword, ...members].some((token) => token.isConditional),
  );
  return {
    buffers: countBindings(resources.filter(({ keyword }) => keyword.text === 'buffer')),
    scalars: isCertain ? scalarsIn(pushed[0]?.members ?? []) : undefined,
  };
}

function countBindings(buffers: Resource[]): number | undefined {
  const bindings = buffers.map(({ qualifiers }) => Number(/\bbinding = (\d+) [,)]/.exec(qualifiers)?.[1]));
  if (bindings.includes(Number.NaN) || buffers.some(({ keyword }) => keyword.isConditional)) return undefined;
  const count = new Set(bindings).size;
  const stray = buffers[bindings.findIndex((binding) => binding >= count)];
  if (stray)
    throw refusal(
      stray.keyword,
      "the bindings must count from 0 without a gap: they are the spec's buffers, in order.",
    );
  return count;
}

function scalarsIn(members: Token[]): ShaderInterface['scalars'] {
  const statements = splitAt(';', members).map((statement) => statement.map(({ text }) => text).join(' '));
  if (!statements.every((statement) => /^\w+ \w+( , \w+)*$/.test(statement))) return undefined;
  return statements.flatMap((statement) => {
    const [written, ...names] = statement.split(/[ ,]+/);
    const spelling = written!.replace(/^vec/, 'float').replace(/^ivec/, 'int').replace(/^uvec/, 'uint');
    return names.map((name) => ({ name, type: vectorTypes.get(spelling) }));
  });
}

export function checkShaderCall(
  path: string,
  shader: ShaderInterface,
  { passed, argumentsAt }: WrittenCall,
): undefined {
  const buffers = passed.filter(({ argument }) => argument.kind === 'buffer');
  const scalars = passed.flatMap(({ argument, at }) =>
    argument.kind === 'scalar' ? [{ ...argument, at }] : [],
  );
  const counts = [
    ['buffer', shader.buffers, buffers.length],
    ['scalar', shader.scalars?.length, scalars.length],
  ] as const;
  for (const [what, taken, given] of counts) {
    if (taken !== undefined && taken !== given)
      throw new LocatedError(
        argumentsAt,
        `${path} takes ${taken} ${what}${taken === 1 ? '' : 's'}, but is given ${given}.`,
      );
  }
  for (const [index, { name, type }] of (shader.scalars ?? []).entries()) {
    const given = scalars[index]!;
    const shapeOf = (vector: VectorType) =>
      [elementBytes[vector.type], isFloating(vector.type), vector.lanes].join();
    if (!type || shapeOf(type) === shapeOf(given)) continue;
    throw new LocatedError(
      given.at,
      `"${given.name}" is of type ${typeName(given)}, but push constant ${index + 1} of ${path} (${name}) is of type ${typeName(type)}.`,
    );
  }
}
