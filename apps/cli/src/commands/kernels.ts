import { operations } from '@tunefarm/kernels';
import { formatValues } from '@tunefarm/plan';
import { print, printJson } from '../print/text.ts';

export async function run({ json }: { json?: boolean }): Promise<void> {
  const kernels = operations.flatMap((operation) =>
    operation.families.map(({ name, description }) => ({
      name,
      operation: operation.name,
      description,
      presets: Object.keys(operation.presets),
      defaultProblem: operation.defaultProblems[0]!,
    })),
  );
  if (json) return printJson(kernels);
  for (const { name, description, presets, defaultProblem } of kernels) {
    print(`${name}\n  ${description}\n  Default problem: ${formatValues(defaultProblem)}`);
    if (presets.length > 0) print(`  Presets: ${presets.join(', ')}`);
  }
}
