import { Button, FileButton, Group, NativeSelect, Radio, Stack, Text } from '@mantine/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { FolderOpen, Upload } from 'lucide-react';
import { type InputHTMLAttributes, useRef, useState } from 'react';
import { api, explain, type Inputs } from '../api/client.ts';
import { Notice } from '../ui/layout.tsx';
import { changeUrl, useUrl } from '../ui/url-state.ts';
import { isSpecPath, kernelFrom, type Uploads, uploadFiles } from './upload.ts';

export type KernelRequest = Inputs['sweeps']['create']['kernel'];

const ownKernel = 'upload';
const folderInput = {
  webkitdirectory: '',
  'aria-label': 'Folder with the spec',
} as InputHTMLAttributes<HTMLInputElement>;

interface UploadProps {
  uploads: Uploads;
  specPath: string | undefined;
  onUploads(uploads: Uploads): void;
  onSpecPath(path: string): void;
}

function UploadArea({ uploads, specPath, onUploads, onSpecPath }: UploadProps) {
  const [resetFiles, resetFolder] = [useRef<() => void>(null), useRef<() => void>(null)];
  const { mutate, isPending, error } = useMutation({
    mutationFn: uploadFiles,
    meta: { inForm: true },
    onSuccess: (added) => onUploads({ ...uploads, ...added }),
    // Else a file that was mended could not be chosen a second time.
    onSettled: () => [resetFiles, resetFolder].map((reset) => reset.current?.()),
  });
  const paths = Object.keys(uploads);
  const specs = paths.filter(isSpecPath);
  return (
    <>
      <Stack
        gap="xs"
        p="md"
        align="center"
        bd="1px dashed var(--edge)"
        bdrs={6}
        onDragOver={(event) => event.preventDefault()}
        onDrop={(event) => {
          event.preventDefault();
          mutate([...event.dataTransfer.files]);
        }}
      >
        <Text size="xs" ta="center" className="muted" lineClamp={3}>
          {paths.length > 0
            ? `Uploaded: ${paths.join(', ')}`
            : 'Drop a spec here, with its source and the other files that it names.'}
        </Text>
        <Group gap="xs" justify="center">
          <FileButton
            multiple
            onChange={mutate}
            resetRef={resetFiles}
            inputProps={{ 'aria-label': 'Spec and source files' }}
          >
            {(props) => (
              <Button variant="default" loading={isPending} leftSection={<Upload size={14} />} {...props}>
                Choose files
              </Button>
            )}
          </FileButton>
          <FileButton multiple onChange={mutate} resetRef={resetFolder} inputProps={folderInput}>
            {(props) => (
              <Button variant="default" leftSection={<FolderOpen size={14} />} {...props}>
                Choose a folder
              </Button>
            )}
          </FileButton>
          {paths.length > 0 && (
            <Button variant="subtle" color="gray" onClick={() => onUploads({})}>
              Clear
            </Button>
          )}
        </Group>
      </Stack>
      {error && <Notice tone="bad">{explain(error)}</Notice>}
      {paths.length > 0 && specs.length === 0 && (
        <Notice tone="warn">
          None of these is a spec: add its .yaml or .json file. “npx tunefarm init KERNEL.cl” writes one to
          start from.
        </Notice>
      )}
      {specs.length > 1 && (
        <NativeSelect
          label="Spec"
          data={specs}
          value={specPath}
          onChange={({ target }) => onSpecPath(target.value)}
        />
      )}
    </>
  );
}

/** The kernel, null until there is one, and the fields that choose it. */
export function useKernelChoice() {
  const operations = useQuery(api.kernels.list.queryOptions()).data?.operations ?? [];
  const [uploads, setUploads] = useState<Uploads>({});
  const [wantedPath, setWantedPath] = useState('');
  const name = useUrl().text('kernel') ?? operations[0]?.name ?? '';
  const isOwn = name === ownKernel;
  const specs = Object.keys(uploads).filter(isSpecPath);
  const specPath =
    specs.find((path) => path === wantedPath) ?? specs.findLast((path) => /ml$/i.test(path)) ?? specs.at(-1);
  const kernel: KernelRequest | null = isOwn
    ? specPath
      ? kernelFrom(uploads, specPath)
      : null
    : name || null;
  const options = operations.flatMap(({ name: value, families }) =>
    families.length > 1 ? [{ value, label: `${value}, all families` }, ...families] : [value],
  );
  const fields = (
    <>
      <Radio.Group
        aria-label="Kind of kernel"
        value={isOwn ? 'own' : 'built-in'}
        onChange={(kind) => changeUrl({ kernel: kind === 'own' ? ownKernel : null }, 'replace')}
      >
        <Group>
          <Radio size="xs" value="built-in" label="Built in" />
          <Radio size="xs" value="own" label="Upload a spec" />
        </Group>
      </Radio.Group>
      {isOwn ? (
        <UploadArea uploads={uploads} specPath={specPath} onUploads={setUploads} onSpecPath={setWantedPath} />
      ) : (
        <NativeSelect
          label="Operation"
          data={options}
          value={name}
          onChange={({ target }) => changeUrl({ kernel: target.value }, 'replace')}
        />
      )}
    </>
  );
  return { kernel, fields, identity: isOwn ? `${ownKernel} ${specPath}` : name };
}
