#include "archive.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

#include "adapters/base/memory.h"

enum { MAX_ENTRIES = 100000, MAX_UNPACKED_MIB = 1024, MAX_PATH_DEPTH = 64, BLOCK_SIZE = 1 << 16 };

typedef struct {
    zip_uint64_t index, size;
    bool is_link;
} ZipEntry;

struct Archive {
    const char *path;
    zip_t *zip;
    Names files;
    ZipEntry *entries; /* one for each file */
    Names folders;     /* listed explicitly, and kept because they may be empty */
};

bool archive_is_fmu(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (dot && text_is_one_of(text_of(dot), ".fmu"))
        return true;
    struct stat status;
    bool is_file = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    FILE *file = is_file ? fopen(path, "rbe") : NULL;
    char mark[2] = "";
    if (!file)
        return false;
    bool is_zip = fread(mark, 1, sizeof mark, file) == sizeof mark && memcmp(mark, "PK", 2) == 0;
    fclose(file);
    zip_t *zip = is_zip ? zip_open(path, ZIP_RDONLY, NULL) : NULL;
    if (!zip)
        return false;
    bool is_fmu = zip_name_locate(zip, "modelDescription.xml", 0) >= 0;
    zip_discard(zip);
    return is_fmu;
}

bool archive_require_no_fmu(const char *path, Problem *problem)
{
    return !archive_is_fmu(path) ||
           FAIL(
               problem,
               "%s: it is a model, and a recording is wanted here; name it as the reference, under "
               "`fmu` in a config, or make a recording with `skoro export`",
               path);
}

/* Returns the path without "." and empty parts, and with '/' for the '\' that some Windows tools
 * write. Returns null if the path is absolute, contains "..", or is too deep. */
static char *safe_relative_path(const char *name)
{
    if (name[0] == '/' || name[0] == '\\' || (name[0] != '\0' && name[1] == ':'))
        return NULL;
    Buffer path = {0};
    buffer_add_text(&path, "");
    for (size_t depth = 0; *name; name += strspn(name, "/\\")) {
        Text part = {name, strcspn(name, "/\\")};
        name += part.size;
        if (text_equals(part, "..") || ++depth > MAX_PATH_DEPTH) {
            buffer_free(&path);
            return NULL;
        }
        if (!text_equals(part, "."))
            buffer_print(&path, "%s%.*s", path.size > 0 ? "/" : "", (int)part.size, part.data);
    }
    return path.data;
}

static bool refuse_escape(const Archive *archive, const char *what, const char *name,
                          Problem *problem)
{
    return FAIL(problem,
                "%s: its %s \"%s\" could lead outside the folder that it is unpacked in, so it is "
                "refused; export the FMU again, or zip it from inside its own folder",
                archive->path, what, text_excerpt(text_of(name)).text);
}

static bool refuse_damage(const Archive *archive, const char *file, const char *cause,
                          Problem *problem)
{
    return FAIL(problem, "%s: \"%s\" in it cannot be read (%s); copy or export the FMU again",
                archive->path, text_excerpt(text_of(file)).text, cause);
}

static bool refuse_size(const Archive *archive, Problem *problem)
{
    return FAIL(problem,
                "%s: it unpacks to more than the limit of %d MiB in %d files; export it without "
                "its sources, or keep large data outside it",
                archive->path, MAX_UNPACKED_MIB, MAX_ENTRIES);
}

static bool is_link(zip_t *zip, zip_uint64_t index)
{
    zip_uint8_t system = 0;
    zip_uint32_t attributes = 0;
    return zip_file_get_external_attributes(zip, index, 0, &system, &attributes) == 0 &&
           system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16);
}

static bool list_entry(Archive *archive, zip_uint64_t index, uint64_t *bytes_left, Problem *problem)
{
    zip_stat_t status;
    if (zip_stat_index(archive->zip, index, 0, &status) != 0)
        return refuse_damage(archive, "the list of files", zip_strerror(archive->zip), problem);
    if (status.size > *bytes_left)
        return refuse_size(archive, problem);
    *bytes_left -= status.size;
    char *path = safe_relative_path(status.name);
    if (!path)
        return refuse_escape(archive, "path", status.name, problem);
    if (path[0] != '\0' && strchr("/\\", status.name[strlen(status.name) - 1]))
        names_add(&archive->folders, text_of(path));
    else if (path[0] != '\0') /* of two entries with one name, the later is used */
        archive->entries[names_add(&archive->files, text_of(path))] =
            (ZipEntry){index, status.size, is_link(archive->zip, index)};
    free(path);
    return true;
}

static bool list_entries(Archive *archive, Problem *problem)
{
    zip_uint64_t count = (zip_uint64_t)zip_get_num_entries(archive->zip, 0);
    if (count > MAX_ENTRIES)
        return refuse_size(archive, problem);
    archive->entries = allocate(count, sizeof(ZipEntry));
    uint64_t bytes_left = (uint64_t)MAX_UNPACKED_MIB << 20;
    for (zip_uint64_t index = 0; index < count; index++) {
        if (!list_entry(archive, index, &bytes_left, problem))
            return false;
    }
    return true;
}

static zip_t *open_zip(const char *path, Problem *problem)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
        problem_set(problem, "%s: cannot open it: %s", path, strerror(errno));
        return NULL;
    }
    int code = ZIP_ER_NOZIP;
    zip_t *zip = S_ISREG(status.st_mode) ? zip_open(path, ZIP_RDONLY, &code) : NULL;
    if (zip)
        return zip;
    zip_error_t error;
    zip_error_init_with_code(&error, code);
    problem_set(problem,
                "%s: an FMU is a zip file, and this file is not one or is damaged (%s); copy or "
                "export it again",
                path, zip_error_strerror(&error));
    zip_error_fini(&error);
    return NULL;
}

Archive *archive_open(const char *path, Problem *problem)
{
    Archive *archive = allocate(1, sizeof *archive);
    *archive = (Archive){path, .zip = open_zip(path, problem)};
    if (archive->zip && list_entries(archive, problem))
        return archive;
    archive_close(archive);
    return NULL;
}

void archive_close(Archive *archive)
{
    if (!archive)
        return;
    if (archive->zip)
        zip_discard(archive->zip);
    names_free(&archive->files);
    names_free(&archive->folders);
    free(archive->entries);
    free(archive);
}

const Names *archive_files(const Archive *archive)
{
    return &archive->files;
}

bool archive_read(Archive *archive, const char *file, BlockHandler *take, void *context,
                  Problem *problem)
{
    const ZipEntry *entry = &archive->entries[names_find(&archive->files, text_of(file))];
    zip_file_t *member = zip_fopen_index(archive->zip, entry->index, 0);
    if (!member)
        return refuse_damage(archive, file, zip_strerror(archive->zip), problem);
    char *block = allocate(BLOCK_SIZE, 1);
    bool is_read = true;
    zip_int64_t size = 0;
    /* The size limit was checked against the stated sizes, but libzip unpacks whatever is there. */
    for (uint64_t bytes_left = entry->size;
         is_read && (size = zip_fread(member, block, BLOCK_SIZE)) > 0; bytes_left -= (uint64_t)size)
        is_read = (uint64_t)size <= bytes_left
                      ? take(context, (Text){block, (size_t)size}, problem)
                      : refuse_damage(archive, file, "it is larger than it says", problem);
    if (size < 0)
        is_read = refuse_damage(archive, file, zip_file_strerror(member), problem);
    free(block);
    zip_fclose(member);
    return is_read;
}

typedef struct {
    Archive *archive;
    const char *folder, *file;
    int root, output;
} Unpacking;

static bool refuse_writing(const Unpacking *unpacking, Problem *problem)
{
    return FAIL(problem,
                "%s: cannot unpack \"%s\" in %s: %s; set TMPDIR to a folder that has room for it",
                unpacking->archive->path, text_excerpt(text_of(unpacking->file)).text,
                unpacking->folder, strerror(errno));
}

static bool write_block(void *context, Text block, Problem *problem)
{
    const Unpacking *unpacking = context;
    while (block.size > 0) {
        ssize_t written = write(unpacking->output, block.data, block.size);
        if (written < 0)
            return refuse_writing(unpacking, problem);
        block = text_after(block, (size_t)written);
    }
    return true;
}

static bool keep_link_target(void *target, Text block, Problem *problem)
{
    (void)problem; /* a target that is too long is refused when the link is made */
    if (((Buffer *)target)->size <= PATH_MAX)
        buffer_add(target, block.data, block.size);
    return true;
}

/* Shared libraries often come with symbolic links. If no link points upwards, no chain of links can
 * leave the folder. */
static bool unpack_link(const Unpacking *unpacking, Problem *problem)
{
    Buffer stated = {0};
    bool is_made =
        archive_read(unpacking->archive, unpacking->file, keep_link_target, &stated, problem);
    char *target = safe_relative_path(buffer_text(&stated));
    if (is_made && !target)
        is_made = refuse_escape(unpacking->archive, "link", unpacking->file, problem);
    else if (is_made && symlinkat(target, unpacking->root, unpacking->file) != 0)
        is_made = refuse_writing(unpacking, problem);
    free(target);
    buffer_free(&stated);
    return is_made;
}

/* Errors are ignored here, and show when a file is created in the folder. */
static void make_folders(int root, const char *path, bool is_folder)
{
    char *parents = string_print("%s%s", path, is_folder ? "/" : "");
    for (char *slash = parents; (slash = strchr(slash, '/')) != NULL; *slash++ = '/') {
        *slash = '\0';
        mkdirat(root, parents, S_IRWXU);
    }
    free(parents);
}

static bool unpack_file(Unpacking *unpacking, size_t index, Problem *problem)
{
    Archive *archive = unpacking->archive;
    unpacking->file = archive->files.items[index];
    make_folders(unpacking->root, unpacking->file, false);
    if (archive->entries[index].is_link)
        return unpack_link(unpacking, problem);
    /* Every file is made executable, since a zip from Windows cannot mark the programs. */
    unpacking->output =
        openat(unpacking->root, unpacking->file, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRWXU);
    if (unpacking->output < 0)
        return refuse_writing(unpacking, problem);
    bool is_written = archive_read(archive, unpacking->file, write_block, unpacking, problem);
    return close(unpacking->output) == 0 ? is_written : refuse_writing(unpacking, problem);
}

bool archive_unpack(Archive *archive, const char *folder, Problem *problem)
{
    Unpacking unpacking = {archive, folder, .root = open(folder, O_DIRECTORY | O_CLOEXEC)};
    for (size_t k = 0; k < archive->folders.count; k++)
        make_folders(unpacking.root, archive->folders.items[k], true);
    bool is_whole = true;
    for (size_t k = 0; is_whole && k < archive->files.count; k++)
        is_whole = unpack_file(&unpacking, k, problem);
    /* The model is given the path of this folder even if the FMU has no resources. */
    make_folders(unpacking.root, "resources", true);
    close(unpacking.root);
    return is_whole;
}
