export { NetworkPage as default } from '../../../network/network-page.tsx';

export const metadata = { title: 'Network' };
