// Package browsertest drives the playground in headless Chromium. It is a module of its
// own so that opscale does not depend on a browser driver.
package browsertest
