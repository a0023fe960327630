import { isFloating } from '@tunefarm/plan';
import { bracketed } from '../opencl/macros.ts';
import type { KernelParameter } from '../opencl/signatures.ts';
import { typeName } from '../opencl/types.ts';

export interface Shape {
  /** The kernel's tokens, joined by spaces. */
  code: string;
  dimensions: number;
  /** The names, in the kernel, of whatever is given the problem's size. */
  sizes: string[];
  /** The work-items in a group, as an expression. */
  groupItems: string;
}

/** An integer scalar is a size unless its name says otherwise. */
export function integerValue(name: string, dimensions: number): string {
  if (/offset|start|first|shift|seed|base/i.test(name)) return '0';
  if (/stride|pitch/i.test(name)) return dimensions > 1 ? 'n' : '1';
  return /radius|iter|step|repeat|round|mode|flag|factor|scale|alpha|beta|^inc|batch|channel|^(a|b|val(ue)?)$/i.test(
    name,
  )
    ? '1'
    : 'n';
}

/** The text of each `name[...]`, with what follows it. */
function accessesOf(name: string, code: string): { index: string; next: string }[] {
  const pattern = new RegExp(
    ` ${name} \\[((?:[^[\\]]|\\[[^[\\]]*\\])*)\\](?: \\. \\w+)?(?=( \\S+ \\S+))`,
    'g',
  );
  return Array.from(code.matchAll(pattern), (match) => ({ index: match[1]!, next: match[2]! }));
}

/** Each `vloadN` or `vstoreN` whose pointer is this buffer. */
function vectorMoves(name: string, code: string): { isLoad: boolean; lanes: number }[] {
  const tokens = code.split(' ');
  return tokens.flatMap((token, at) => {
    const call = /^v(load|store)\D*(\d*)/.exec(token);
    if (
      !call ||
      !bracketed(tokens, at + 1)
        .groups.at(-1)!
        .includes(name)
    )
      return [];
    return [{ isLoad: call[1] === 'load', lanes: Number(call[2] || 1) }];
  });
}

export function isMatrix(name: string, { code, sizes }: Pick<Shape, 'code' | 'sizes'>): boolean {
  const isScaled = (index: string) =>
    sizes.some((size) => index.includes(` * ${size} `) || index.includes(` ${size} * `));
  return accessesOf(name, code).some(({ index }) => isScaled(index));
}

/** The keys of an argument, after its name. */
export function guessArgument(parameter: KernelParameter, name: string, shape: Shape): string[] {
  const { kind, type } = parameter;
  const typeKey = `type: ${type ? typeName(type) : 'float'}`;
  if (kind === 'sampler') return ['sampler: { addressing: clamp-to-edge, filter: nearest }'];
  if (kind === 'local') return [typeKey, `size: ${shape.groupItems}`, 'local: true'];
  if (kind === 'image') return imageKeys(parameter, name, shape.code);
  if (kind !== 'buffer')
    return [typeKey, `value: ${!type || isFloating(type.type) ? 1.5 : integerValue(name, shape.dimensions)}`];

  const { code, dimensions } = shape;
  const moves = vectorMoves(name, code);
  const width = Math.max(1, ...moves.map(({ lanes }) => lanes));
  const extents = Array(Math.max(dimensions, isMatrix(name, shape) ? 2 : 1)).fill('n');
  const size = `size: ${[...(width > 1 ? [width] : []), ...extents].join(' * ')}`;
  const accesses = accessesOf(name, code);
  const stores = accesses.filter(({ next }) => next.startsWith(' = '));
  const isUpdated = accesses.some(({ next }) => /^ (([-+*/|&^]|<<|>>) =|\+ \+|- -)$/.test(next));
  const uses = code.split(' ').filter((token) => token === name).length;
  const isOnlyLoaded = moves.filter(({ isLoad }) => isLoad).length + accesses.length >= uses;
  const isWritten = stores.length > 0 || isUpdated || !isOnlyLoaded || code.includes(`& ${name} [`);
  if (parameter.isReadOnly || !isWritten) return [typeKey, size, 'fill: random'];
  if (accesses.length > stores.length || moves.some(({ isLoad }) => isLoad))
    return [typeKey, size, 'fill: random', 'output: true'];
  // An output with no fill is poisoned, and fails wherever the kernel leaves an element out.
  const isWhollyWritten =
    stores.length === uses &&
    !/ (if|get_group_id) /.test(code) &&
    dimensions === 1 &&
    !code.includes(' for ');
  return [typeKey, size, ...(isWhollyWritten ? [] : ['fill: 0']), 'output: true'];
}

function imageKeys({ dimensions = 2, isReadOnly }: KernelParameter, name: string, code: string): string[] {
  const suffix = new RegExp(`(?:read|write)_image(\\w+) \\( ${name} `).exec(code)?.[1];
  const type = suffix === 'ui' ? 'uint4' : suffix === 'i' ? 'int4' : suffix === 'h' ? 'half4' : 'float4';
  const keys = [`type: ${type}`, `image: [${Array(dimensions).fill('n').join(', ')}]`];
  return isReadOnly ? [...keys, 'fill: random'] : [...keys, 'fill: 0', 'output: true'];
}
