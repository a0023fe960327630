import { Button, type ButtonProps, Menu } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { request } from '../api/client.ts';
import { saveAs } from '../ui/save.ts';

const formats = { json: 'JSON', npm: 'npm package', c: 'C header', csv: 'CSV' };

/** Fetched, not linked, so that a refusal shows as a message and not as a page of JSON. */
async function download(address: string): Promise<void> {
  const response = await request(address);
  const name = /filename="(.+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  saveAs(name ?? 'bundle', await response.blob());
}

interface Props extends ButtonProps {
  /** Under /export. */
  path: string;
  query?: Record<string, string>;
  /** Stands above the formats. */
  remark?: string;
  more?: ReactNode;
}

export function DownloadMenu({ path, query, remark, more, ...button }: Props) {
  const { mutate, isPending } = useMutation({ mutationFn: download });
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant="default" leftSection={<Download size={13} />} loading={isPending} {...button} />
      </Menu.Target>
      <Menu.Dropdown maw={260}>
        {remark && <Menu.Label>{remark}</Menu.Label>}
        {Object.entries(formats).map(([format, label]) => (
          <Menu.Item
            key={format}
            onClick={() => mutate(`/export/${path}?${new URLSearchParams({ ...query, format })}`)}
          >
            {label}
          </Menu.Item>
        ))}
        {more}
      </Menu.Dropdown>
    </Menu>
  );
}
