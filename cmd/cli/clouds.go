package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core/cloud/cloudfile"
)

// readCloudFile reads the named columns, or all, and tells the user of any that it leaves out.
func readCloudFile(cmd *cobra.Command, path string, columns []string) (*cloudfile.File, error) {
	file, err := cloudfile.ReadColumns(path, columns)
	if err != nil {
		return nil, err
	}
	for _, note := range file.Notes() {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
	}
	return file, nil
}
