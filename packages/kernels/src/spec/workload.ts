import {
  type DataFile,
  elementCount,
  isMemory,
  isOutput,
  LocatedError,
  type Problem,
  type ResolvedSpec,
  type SpecMemory,
  type Target,
  type Workload,
} from '@tunefarm/plan';
import { referenceConfigOf } from './configs.ts';
import { planOf } from './plan.ts';
import { memoryOf } from './sizes.ts';

export function workloadOf(spec: ResolvedSpec, problem: Problem, target: Target): Workload {
  const memory = spec.arguments.filter(isMemory);
  for (const argument of memory) if (argument.file) checkLength(argument.file, argument, problem);
  return {
    fills: Object.fromEntries(memory.flatMap(({ name, fill }) => (fill ? [[name, fill]] : []))),
    tolerances: Object.fromEntries(
      memory.flatMap(({ name, tolerance }) => (tolerance ? [[name, tolerance]] : [])),
    ),
    reference: referenceOf(spec, problem, target),
  };
}

function referenceOf(spec: ResolvedSpec, problem: Problem, target: Target): Workload['reference'] {
  const { reference } = spec;
  if (!reference) return null;
  if (reference.kind === 'run') {
    const config = referenceConfigOf(spec, problem, reference);
    return {
      kind: 'plan',
      plan: planOf(spec, reference.sequence ?? spec.sequence, problem, config, target),
      samples: {},
    };
  }
  const files = spec.arguments.filter(isOutput).map((output) => {
    const file = reference.files[output.name]!;
    checkLength(file, output, problem);
    return [output.name, file.hash];
  });
  return { kind: 'files', files: Object.fromEntries(files) };
}

function checkLength(file: DataFile, argument: SpecMemory, problem: Problem): void {
  const needed = elementCount(memoryOf(argument, problem));
  if (file.length === needed) return;
  const unpadded = (length: number) => (argument.lanes === 3 ? (length / 4) * 3 : length);
  const reason = `${file.path} has ${unpadded(file.length)} elements, but the size of "${argument.name}" needs ${unpadded(needed)}.`;
  throw new LocatedError(file.at, reason);
}
