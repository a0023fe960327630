import { networks, operations, targetsOf } from '@tunefarm/kernels';
import { formatValues } from '@tunefarm/plan';
import { print, printJson } from '../print/text.ts';

/** A long run of presets with one prefix is shown by its first and last. */
function listPresets(names: string[]): string {
  const prefixOf = (name: string) => name.split('-')[0];
  const groups = [...new Set(names.map(prefixOf))].map((prefix) =>
    names.filter((name) => prefixOf(name) === prefix),
  );
  return groups
    .map((group) =>
      group.length > 5 ? `${group[0]} to ${group.at(-1)} (${group.length})` : group.join(', '),
    )
    .join(', ');
}

export async function run({ json }: { json?: boolean }): Promise<void> {
  if (json) {
    const kernels = operations.flatMap(
      ({ name: operation, families, presets, defaultProblems: [defaultProblem] }) =>
        families.map((family) => ({
          name: family.name,
          operation,
          description: family.description,
          apis: targetsOf(family),
          presets: Object.keys(presets),
          defaultProblem: defaultProblem!,
          configPresets:
            family.refuses?.(defaultProblem!) === undefined
              ? Object.keys(family.presets?.(defaultProblem!) ?? {})
              : [],
        })),
    );
    return printJson(kernels);
  }
  for (const { name, description, families, presets, defaultProblems, implied } of operations) {
    print(
      `${name}: ${description}\n  Default problem: ${formatValues({ ...defaultProblems[0], ...implied })}`,
    );
    if (Object.keys(presets).length > 0) print(`  Presets: ${listPresets(Object.keys(presets))}`);
    const width = Math.max(...families.map((family) => family.name.length));
    for (const family of families)
      print(
        `  ${family.name.padEnd(width)}  ${family.description}${targetsOf(family).length > 1 ? ' (portable)' : ''}`,
      );
    print('');
  }
  print(`Networks: ${networks.map(({ name }) => name).join(', ')}. With --json, every preset is listed.`);
}
