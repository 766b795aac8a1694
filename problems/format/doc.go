// Package format reads and writes models and solutions.
package format
