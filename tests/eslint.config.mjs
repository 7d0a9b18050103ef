import js from '@eslint/js';
import globals from 'globals';

const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  { ignores: ['**/bin/', '**/obj/'] },
  js.configs.recommended,
  {
    files: ['web/*.js'],
    languageOptions: { globals: { ...globals.browser, echarts: 'readonly' } },
    rules: {
      eqeqeq: 'error',
      'prefer-const': ['error', { destructuring: 'all' }],
      'no-restricted-properties': ['error', ...markup.map((property) => ({ property, message: 'Use h of dom.js.' }))],
    },
  },
  { files: ['tests/**/*.mjs'], languageOptions: { globals: globals.node } },
];
