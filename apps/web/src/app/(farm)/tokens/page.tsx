export { TokensPage as default } from '../../../tokens/tokens-page.tsx';

export const metadata = { title: 'Tokens' };
