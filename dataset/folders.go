package dataset

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/images"
)

// readFolder reads a folder of images, whose subfolders are the classes unless a file has the labels.
func (r *reader) readFolder(ctx context.Context, root string) (*Set, error) {
	trustsFolders := r.Label == "first"
	if trustsFolders {
		r.variableFlags = append(r.variableFlags, [2]string{string(roleLabel), r.Label})
		r.Label = ""
	}
	if err := r.checkImageOptions(); err != nil {
		return nil, err
	}
	listing, err := images.List(ctx, root, r.Include, r.Exclude)
	if err != nil {
		return nil, err
	}
	set := &Set{Notes: append([]string{"folder of images, " + r.levelsNote()}, listing.Notes...)}

	folder, _ := filepath.Abs(root) // Without it, a label file's paths are only matched less far.
	kept, err := r.pairImages(set, filepath.ToSlash(folder), namesOfFiles(listing.Files))
	if err != nil {
		return nil, err
	}
	files := pick(listing.Files, kept)
	if !r.EveryRow && (r.outside == nil || r.outside.key == nil) {
		files, err = r.keepClasses(set, root, files, trustsFolders)
		if err != nil {
			return nil, err
		}
	}
	set.Names = namesOfFiles(files)
	if r.outside != nil && r.outside.key == nil && !slices.IsSortedFunc(set.Names, compareNumbered) {
		return nil, fmt.Errorf("the order of the images is in doubt, as 10 sorts before 2; "+
			"give %s two columns, the file's name and its label", r.outside.origin)
	}
	r.labelByFolders(set, files, listing.Barren)
	return set, r.readImages(ctx, set, files)
}

func namesOfFiles(files []images.File) (names []string) {
	for _, file := range files {
		names = append(names, file.Name)
	}
	return names
}

func isLoose(file images.File) bool { return file.Class() == "" }

// labelByFolders gives the images the names of their top subfolders, if each lies in one.
func (r *reader) labelByFolders(set *Set, files []images.File, barren [][2]string) {
	if slices.ContainsFunc(files, isLoose) {
		return
	}
	for _, file := range files {
		set.Labels = append(set.Labels, file.Class())
	}
	if r.outside != nil || r.Label != "" {
		return
	}
	set.note("labels from the subfolders' names")
	for _, folder := range barren {
		if folder[1] == "" {
			set.note("the folder %s is empty, and so is no class", folder[0])
		} else {
			set.note("the folder %s is no class, since it has no image of a format that is read, but files such as %s",
				folder[0], folder[1])
		}
	}
}

// keepClasses refuses subfolders that are not classes, and drops the images that lie beside class folders.
func (r *reader) keepClasses(set *Set, root string, files []images.File, isTrusted bool) ([]images.File, error) {
	loose := where(files, isLoose)
	nested := where(files, func(file images.File) bool { return !isLoose(file) })
	if len(nested) == 0 {
		return files, nil
	}
	tree := treeOf(nested)
	isTrusted = isTrusted || slices.Contains(r.Layout.record.Variables, [2]string{string(roleLabel), "first"})
	splits := tree.splits(r.Features == 0 && r.outside == nil && r.Label == "")
	switch first := nested[0].Class(); {
	case len(splits) > 1 && !isTrusted:
		return nil, fmt.Errorf("its folders %s are splits, not classes; name one, such as %s, "+
			"or say --label first if they are classes", strings.Join(splits, " and "),
			filepath.Join(root, splits[len(splits)-1]))
	case len(tree) == 1 && !tree[first][""]:
		return nil, fmt.Errorf("its class folders are further down; name %s", filepath.Join(root, first))
	case len(loose) >= len(nested):
		return nil, fmt.Errorf("it has %d images of its own and %d in subfolders such as %s; "+
			"move them into class folders, or leave out the subfolders with --exclude '*/*'",
			len(loose), len(nested), first)
	case len(loose) > 0:
		set.note("skipped images outside the class folders: %d, such as %s", len(loose), loose[0].Name)
	}
	return nested, nil
}

// folderTree has the subfolders with images in each top folder. The empty name stands for images of its own.
type folderTree map[string]map[string]bool

func treeOf(files []images.File) folderTree {
	tree := folderTree{}
	for _, file := range files {
		top := file.Class()
		if tree[top] == nil {
			tree[top] = map[string]bool{}
		}
		tree[top][images.File{Name: file.Name[len(top)+1:]}.Class()] = true
	}
	return tree
}

func isSplitName(name string) bool {
	usual := []string{"train", "training", "test", "testing", "val", "valid", "validation"}
	return slices.Contains(usual, strings.ToLower(name))
}

// splits returns the top folders that are parts of a data set, by their names or else by their content.
func (t folderTree) splits(byContent bool) []string {
	const mostSplits = 10
	tops := slices.Sorted(maps.Keys(t))
	if named := where(tops, isSplitName); len(named) > 1 || !byContent || len(tops) > mostSplits {
		return named
	}
	fullest := t[slices.MaxFunc(tops, func(a, b string) int { return len(t[a]) - len(t[b]) })]
	alike := where(tops, func(top string) bool {
		isClass := func(name string) bool { return name != "" && fullest[name] && !isSplitName(name) }
		shared := len(where(slices.Collect(maps.Keys(t[top])), isClass))
		return shared > 1 && 2*shared > len(t[top])
	})
	if 2*len(alike) <= len(tops) {
		return nil
	}
	return alike
}
