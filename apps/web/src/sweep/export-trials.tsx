import { Button, Menu } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Download } from 'lucide-react';
import { client, type Inputs } from '../api/client.ts';
import { saveFile } from '../ui/save.ts';
import type { View } from './view.ts';

type Format = Inputs['recordings']['export']['format'];

const labels: Record<Format, string> = { t4: 'T4 results', 'kernel-tuner': 'Kernel Tuner cache' };

/** All the trials of the family and search in view, for another tuner. */
export function ExportTrials({ view: { search, space } }: { view: View }) {
  const { mutate, isPending } = useMutation({
    async mutationFn(format: Format) {
      const text = await client.recordings.export.query({
        searchId: search.id,
        family: space.family,
        format,
      });
      saveFile(`${space.family} ${search.model.name}`, `${format}.json`, new Blob([text]));
    },
  });
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant="default" leftSection={<Download size={13} />} loading={isPending}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {(Object.keys(labels) as Format[]).map((format) => (
          <Menu.Item key={format} onClick={() => mutate(format)}>
            {labels[format]}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
