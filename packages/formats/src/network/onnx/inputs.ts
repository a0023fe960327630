import { InputError, type Problem } from '@tunefarm/plan';
import type { Graph, Shape, Tensor } from './model.ts';

const sizeNames = ['batch', 'channels', 'height', 'width'];

/** What `--problem` calls each axis. Models from TensorFlow have a picture's few channels last. */
function axisNames(shape: Shape): string[] {
  if (shape.length === 3) return ['batch', 'channels', 'width'];
  if (shape.length !== 4) return ['batch'];
  return shape[3]! <= 4 && !(shape[1]! <= 4) ? ['batch', 'height', 'width', 'channels'] : sizeNames;
}

/** A size that is fixed stays, since reshapes inside the model count on it. */
function checkGiven(file: string, shape: Shape, given: Problem): void {
  for (const name of sizeNames.filter((each) => given[each] !== undefined)) {
    const [size, fixed] = [given[name], shape[axisNames(shape).indexOf(name)]];
    if (!Number.isSafeInteger(size) || Number(size) < 1)
      throw new InputError(`${name} must be a whole number from 1 on, but is ${size}.`);
    if (fixed === undefined) throw new InputError(`The input of ${file} has no ${name}.`);
    if (fixed !== size && !Number.isNaN(fixed)) {
      throw new InputError(
        `${file} fixes its ${name} at ${fixed}. Export it with a ${name} of ${size}, or an open one.`,
      );
    }
  }
}

function filled(file: string, input: string, shape: Shape, given: Problem): Shape {
  const names = axisNames(shape);
  const sizes = shape.map((size, axis) => size || Number({ batch: 1, ...given }[names[axis]!]));
  const open = [...sizes.keys()].filter((axis) => Number.isNaN(sizes[axis])).map((axis) => names[axis]);
  if (open.length === 0) return sizes;
  const advice = open.includes(undefined)
    ? 'Export it with all but the batch fixed.'
    : `Give them, as in --problem ${open.map((name) => `${name}=${name === 'channels' ? 3 : 224}`).join()}.`;
  throw new InputError(`${file} leaves sizes of its input "${input}" open. ${advice}`);
}

/** The constants, and the inputs with the sizes that the model leaves open taken from `given`. */
export function inputsOf(
  file: string,
  { inputs, constants, declared }: Graph,
  given: Problem,
): Map<string, Tensor> {
  const known = new Map(constants);
  for (const [index, input] of inputs.filter((each) => !constants.has(each)).entries()) {
    const shape = declared.get(input) ?? [Number.NaN, Number.NaN];
    if (index === 0) checkGiven(file, shape, given);
    known.set(input, { shape: filled(file, input, shape, given) });
  }
  return known;
}
