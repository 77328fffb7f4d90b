// Package files reads text as editors and spreadsheets save it, and writes sets of
// files whole or not at all.
package files

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// File is a name within a folder, and how to write its contents.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// WriteAll writes every file aside, and only then moves them into place, so that a
// failure leaves the earlier set untouched. It returns their paths.
func WriteAll(dir string, files ...File) (paths []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	staging, err := os.MkdirTemp(dir, ".writing-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staging)
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if !filepath.IsLocal(f.Name) || filepath.Base(f.Name) != f.Name {
			return nil, fmt.Errorf("%q is not a plain file name", f.Name)
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return nil, fmt.Errorf("cannot write %s: it is a folder", path)
		}
		if err := write(filepath.Join(staging, f.Name), f.Write); err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", path, cause(err))
		}
		paths = append(paths, path)
	}
	if err := replace(staging, paths, os.Rename); err != nil {
		return nil, err
	}
	return paths, nil
}

// replace moves the staged files to their paths, or puts back the earlier ones. On Windows a
// rename fails while another program has the file open.
func replace(staging string, paths []string, rename func(from, to string) error) error {
	earlier, err := os.MkdirTemp(staging, "earlier-")
	if err != nil {
		return err
	}
	for i, path := range paths {
		kept := filepath.Join(earlier, filepath.Base(path))
		// A link keeps the earlier file in place meanwhile, but not every file system has links.
		err := os.Link(path, kept)
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			err = rename(path, kept)
		}
		if err == nil || errors.Is(err, os.ErrNotExist) {
			err = rename(filepath.Join(staging, filepath.Base(path)), path)
		}
		if err != nil {
			restore(earlier, paths[:i], path)
			return fmt.Errorf("cannot replace %s, which may be open in another program: %w", path, err)
		}
	}
	return nil
}

// restore undoes as much of a failed replace as it can.
func restore(earlier string, replaced []string, failed string) {
	for _, path := range replaced {
		if errors.Is(os.Rename(filepath.Join(earlier, filepath.Base(path)), path), os.ErrNotExist) {
			os.Remove(path) // it is new
		}
	}
	_ = os.Rename(filepath.Join(earlier, filepath.Base(failed)), failed) // if it was moved aside
}

// CheckDir reports, before any long work, whether dir could be written to. It
// leaves nothing behind.
func CheckDir(dir string) error {
	existing := dir
	for {
		if _, err := os.Stat(existing); !errors.Is(err, os.ErrNotExist) || existing == filepath.Dir(existing) {
			break
		}
		existing = filepath.Dir(existing)
	}
	probe, err := os.MkdirTemp(existing, ".writing-")
	if err != nil {
		return fmt.Errorf("cannot write to the folder %s: %w", dir, cause(err))
	}
	return os.Remove(probe)
}

func write(path string, contents func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	err = contents(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	if err == nil {
		err = file.Sync()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	return err
}

// cause drops the temporary path from an error.
func cause(err error) error {
	if pathError, ok := errors.AsType[*os.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// WriteJSON writes a value with indents.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
