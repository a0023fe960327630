import { BaseSequencer, type TestSpecification } from 'vitest/node';

// Vitest knows durations only from an earlier run, and a file's size says little about them.
const longest = [
  'tests/dashboard.test.ts',
  'tests/farm/chaos.test.ts',
  'tests/conformance.test.ts',
  'tests/cli/tune.test.ts',
  'tests/farm/queue.test.ts',
  'tests/cli/farm.test.ts',
  'tests/devices/remote.test.ts',
];

function rankOf({ moduleId, project }: TestSpecification): number {
  const path = moduleId.slice(project.config.root.length + 1);
  if (longest.includes(path)) return longest.indexOf(path);
  return longest.length + (path.startsWith('tests/') ? 0 : 1);
}

/** Leaves the unit tests for the end, so that no core idles while one long file finishes. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
