/** @type {import('jest').Config} */
module.exports = {
  ...require('./jest.config.js'),
  roots: ['<rootDir>/test/integration'],
  testPathIgnorePatterns: ['/node_modules/'],
  // These tests mostly wait.
  maxWorkers: 3,
  testTimeout: 120_000
}
