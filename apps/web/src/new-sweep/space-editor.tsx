import { Button, SimpleGrid, Textarea, TextInput } from '@mantine/core';
import type { Parameter } from '@tunefarm/plan';
import { Card } from '../ui/layout.tsx';
import { type Draft, emptyDraft, readValues, writeValues } from './edits.ts';

interface Props {
  title: string;
  parameters: Parameter[];
  draft: Draft;
  onChange(draft: Draft): void;
}

export function SpaceEditor({ title, parameters, draft, onChange }: Props) {
  const reset = draft !== emptyDraft && (
    <Button variant="subtle" color="gray" size="compact-xs" onClick={() => onChange(emptyDraft)}>
      Reset
    </Button>
  );
  const [first, second = first] = parameters
    .filter(({ values }) => typeof values[0] === 'number')
    .map(({ name }) => name);
  return (
    <Card title={title} hint="List each parameter’s values, or write range(1, 9)." actions={reset}>
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm" verticalSpacing={6}>
        {parameters.map((parameter) => {
          const typed = draft.values.get(parameter.name);
          const read = typed === undefined ? parameter.values : readValues(typed, parameter);
          return (
            <TextInput
              key={parameter.name}
              className="mono"
              label={parameter.name}
              spellCheck={false}
              value={typed ?? writeValues(parameter.values)}
              error={typeof read === 'string' && read}
              onChange={({ target }) =>
                onChange({ ...draft, values: new Map(draft.values).set(parameter.name, target.value) })
              }
            />
          );
        })}
      </SimpleGrid>
      <Textarea
        className="mono"
        label="More constraints"
        description="One on each line, over parameters, the problem’s names and device.*"
        placeholder={first && `${first} * ${second} <= 256`}
        rows={2}
        resize="vertical"
        spellCheck={false}
        value={draft.constraints}
        onChange={({ target }) => onChange({ ...draft, constraints: target.value })}
      />
    </Card>
  );
}
