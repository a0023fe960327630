import { expect, test } from 'vitest';
import { specJsonSchema } from './spec.ts';

// After a change to the spec, `npx vitest run packages/plan/src/spec.test.ts --update` writes it anew.
test('the published JSON Schema is current', async () => {
  await expect(`${JSON.stringify(specJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../../schemas/spec.schema.json',
  );
});
