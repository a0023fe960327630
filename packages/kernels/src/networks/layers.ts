import { didYouMean, InputError, type Layer, type Network, type Problem } from '@tunefarm/plan';
import { outputSize } from '../conv2d/shape.ts';
import { parseProblem } from '../operations/parse-problem.ts';
import { findKernel } from '../registry.ts';

const sharedNames = ['batch', 'layout', 'storage', 'arithmetic'];
const sizeNames = ['channels', 'height', 'width'];

/** How sizes flow through one kind of layer. */
interface Flow {
  /** What has no sensible default in a network. */
  needs: string[];
  /** What it takes from the network and from the layer before, unless it says otherwise. */
  inherit(shared: Problem, sizes: Problem, own: Problem): Problem;
  next(problem: Problem): Problem;
}

function afterWindow(problem: Problem, channels: unknown, pool = 1): Problem {
  const { outputHeight, outputWidth } = outputSize(problem as Parameters<typeof outputSize>[0]);
  return {
    channels: Number(channels),
    height: Math.floor(outputHeight / pool),
    width: Math.floor(outputWidth / pool),
  };
}

const filterNeeds = [...sizeNames, 'filterHeight', 'filterWidth'];
const unpadded = (shared: Problem, sizes: Problem) => ({ ...shared, ...sizes, stride: 1, pad: 0 });

const flows = new Map<string, Flow>(
  Object.entries({
    conv2d: {
      needs: [...filterNeeds, 'filters'],
      inherit: unpadded,
      next: (problem) => afterWindow(problem, problem.filters, Number(problem.pool ?? 1)),
    },
    depthwise: {
      needs: filterNeeds,
      inherit: unpadded,
      next: (problem) => afterWindow(problem, problem.channels),
    },
    pool: {
      needs: [...sizeNames, 'window'],
      inherit: ({ arithmetic: _, ...shared }, sizes, { window = 1 }) => ({
        ...shared,
        ...sizes,
        stride: window,
      }),
      next: (problem) =>
        afterWindow(
          { ...problem, filterHeight: problem.window!, filterWidth: problem.window! },
          problem.channels,
        ),
    },
    'fully-connected': {
      needs: ['inputs', 'outputs'],
      inherit({ layout: _, ...shared }, sizes) {
        const inputs = sizeNames.reduce((product, name) => product * Number(sizes[name]), 1);
        return Number.isNaN(inputs) ? shared : { ...shared, inputs };
      },
      next: ({ outputs }) => ({ channels: outputs!, height: 1, width: 1 }),
    },
  } satisfies Record<string, Flow>),
);

function pick(values: Problem, names: string[]): Problem {
  return Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name)));
}

function checkNames(values: Problem, known: string[], subject: string): void {
  const unknown = Object.keys(values).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `${subject} has no "${unknown}".${didYouMean(unknown, known)} It has: ${known.join(', ')}.`,
  );
}

/** What `--problem` may say of a whole network. Only an ONNX model may leave its input's sizes open. */
export function parseNetworkProblem(text: string, { withSizes = false } = {}): Problem {
  const values = parseProblem({ name: 'A network', presets: {}, completeProblem: (given) => given }, text);
  checkNames(values, withSizes ? [...sharedNames, ...sizeNames] : sharedNames, "A network's problem");
  return values;
}

function completeLayer(
  { operation: name, problem: written }: Layer,
  shared: Problem,
  sizes: Problem,
): Problem {
  const { operation } = findKernel(name);
  if (operation.name !== name)
    throw new InputError(`${name} is a family. Name its operation, ${operation.name}.`);
  const { preset, ...rest } = written;
  const flow = flows.get(name);
  const { size, ...others } = rest;
  const own =
    flow?.needs.includes('filterHeight') && size !== undefined
      ? { filterHeight: size, filterWidth: size, ...others }
      : rest;
  if (preset !== undefined)
    return operation.completeProblem({ ...parseProblem(operation, String(preset)), ...own });
  if (!flow) return operation.completeProblem(own);
  const given = { ...flow.inherit(shared, sizes, own), ...own };
  // A misspelt name is the likelier mistake, and is named first.
  checkNames(
    given,
    Object.keys({ ...operation.completeProblem({}), ...operation.implied }),
    `A ${name} layer`,
  );
  const missing = flow.needs.filter((need) => given[need] === undefined);
  if (missing.length > 0)
    throw new InputError(`It needs ${missing.join(', ').replace('filterHeight, filterWidth', 'size')}.`);
  return operation.completeProblem(given);
}

/** Gives each layer its whole problem. A layer's input is the output of the one before, unless it names its own. */
export function completeLayers({ name, input, layers, skipped }: Network): Layer[] {
  checkNames(input, [...sharedNames, ...sizeNames], `The input of ${name}`);
  if (layers.length === 0) {
    const reasons = skipped.slice(0, 10).map((node) => `\n  ${node.name} (${node.kind}): ${node.reason}`);
    throw new InputError(`${name} has no layer that can be tuned.${reasons.join('')}`);
  }
  const shared = { batch: 1, layout: 'NHWC', ...pick(input, sharedNames) };
  let sizes = pick(input, sizeNames);
  return layers.map((layer, index) => {
    try {
      const problem = completeLayer(layer, shared, sizes);
      sizes = flows.get(layer.operation)?.next(problem) ?? {};
      return { ...layer, problem };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`Layer ${index + 1} of ${name} (${layer.name}): ${error.message}`);
    }
  });
}
