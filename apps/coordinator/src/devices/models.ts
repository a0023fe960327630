import type { ModelRow } from '@tunefarm/db';

/** The device models of these devices or searches, each once. */
export function modelsOf(owners: readonly { model: ModelRow }[]): ModelRow[] {
  return [...new Map(owners.map(({ model }) => [model.id, model])).values()];
}
