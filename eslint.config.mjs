import js from '@eslint/js'
import { createNodeResolver, importX } from 'eslint-plugin-import-x'
import globals from 'globals'
import ts from 'typescript-eslint'

// From the bottom up. A layer may import only those before it.
const LAYERS = ['core', 'runtime', 'options', 'combinators', 'queue', 'jobs']
const ENTRY_POINTS = ['testing', 'report', 'react', 'opentelemetry', 'bullmq', 'redis']

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } })

const onlyThePeers = {
  regex: '^(?!\\.|io-ts$|fp-ts/lib/\\w+\\.js$)',
  message: 'The main entry point needs only io-ts and fp-ts/lib/X.js, the one path that both module systems load.'
}

const layerRules = LAYERS.map((layer, index) =>
  forbid([`src/${layer}/**`], onlyThePeers, {
    regex: `^(\\.\\./)+(${[...LAYERS.slice(index + 1), ...ENTRY_POINTS, 'connection', 'index'].join('|')})(/|$)`,
    message: `Imports point down: ${LAYERS.join(' < ')}.`
  })
)

const entryPointPatterns = [
  {
    // They share only the checks of options and messages, so that bad input is refused in the same words everywhere.
    regex: `^(\\.\\./)+(core/(?!index$)|runtime/(?!unhandled$)|(${['combinators', 'queue', ...ENTRY_POINTS].join('|')})/)`,
    message: 'An entry point schedules and cancels through the public API only.'
  },
  {
    regex: '^(\\.\\./)+runtime/unhandled$',
    allowImportNames: ['report'],
    message: 'Of the runtime, an entry point may use only report.'
  },
  { regex: '^fp-ts(?!/lib/\\w+\\.js$)', message: 'Only fp-ts/lib/X.js loads in both module systems.' }
]

const entryPointRules = forbid(
  ENTRY_POINTS.map((entry) => `src/${entry}/**`),
  ...entryPointPatterns
)

const connectionRules = forbid(['src/connection/**'], ...entryPointPatterns, {
  regex: '(^|/)bullmq(/|$)',
  message: 'The connection to Redis is shared with entry points that must work without BullMQ.'
})

// Virtual time stands in for the host, and must know whether the runtime is blocked.
const virtualTimeRules = forbid(['src/testing/{simulate,virtual-time}.ts'], {
  regex: '^\\.\\./(?!(index|result|options/\\w+|runtime/(host|time-slice))$)',
  message: 'Of the runtime, virtual time may use only the host and the time slice.'
})

export default ts.config(
  { ignores: ['dist', '.build', 'coverage', 'reference', 'reports', '**/.stryker-tmp', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }]
    }
  },
  { files: ['**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**'],
    plugins: { 'import-x': importX },
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.tsx', '.js'] })]
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-floating-promises': 'error'
    }
  },
  ...layerRules,
  entryPointRules,
  connectionRules,
  virtualTimeRules,
  forbid(['src/TaskEither/**', 'src/ReaderTaskEither/**'], onlyThePeers),
  forbid(['src/core/*.ts'], onlyThePeers, { regex: '^\\.\\./', message: 'The core depends on nothing.' }),
  {
    files: ['src/core/**'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'Promise', 'performance', 'process', 'setTimeout', 'queueMicrotask'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }]
    }
  }
)
