namespace BatteryPlatform.Tests.Support;

/// <summary>A clone of the working tree, so that publishing and packing leave the build under test alone.</summary>
internal static class Checkout
{
    private static readonly Lazy<Task<string>> Clone = new(CloneAsync);

    /// <summary>The folder of the clone. It is removed when the tests end.</summary>
    public static Task<string> FolderAsync() => Clone.Value;

    /// <summary>Runs the Dockerfile's publish step.</summary>
    public static async Task<string> PublishedAsync()
    {
        string folder = await FolderAsync();
        string step = (await File.ReadAllLinesAsync($"{folder}/Dockerfile"))
            .Single(line => line.StartsWith("RUN dotnet publish", StringComparison.Ordinal))[4..];
        await ShellAsync(folder, step.Replace(" /app", " ../app"));
        return Path.GetFullPath("../app", folder);
    }

    /// <summary>Publishes one service with a change to one of its source files, which is then undone.</summary>
    /// <returns>Its program.</returns>
    public static async Task<string> PublishedWithAsync(string service, string file, string text, string replacement)
    {
        string folder = await FolderAsync();
        string path = $"{folder}/services/{service}/{file}";
        string source = await File.ReadAllTextAsync(path);
        Assert.Contains(text, source);
        await File.WriteAllTextAsync(path, source.Replace(text, replacement));
        try
        {
            await ShellAsync(folder, $"dotnet publish services/{service} -c Release -o ../changed");
        }
        finally
        {
            await File.WriteAllTextAsync(path, source);
        }

        return Path.GetFullPath($"../changed/{Path.GetFileNameWithoutExtension(Child.Assembly(service))}", folder);
    }

    /// <summary>Builds leave no server behind, and skip the analyzers, which the build under test has run.</summary>
    public static Task<string> ShellAsync(string folder, string command) => Child.RunAsync(
        "env", "-C", folder, "MSBUILDDISABLENODEREUSE=1", "UseSharedCompilation=false", "RunAnalyzers=false",
        "bash", "-ec", command);

    private static async Task<string> CloneAsync()
    {
        string root = Directory.CreateTempSubdirectory("battery-clone-").FullName;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(root, recursive: true);
        // The working tree goes into a repository of its own first, so that what is not yet committed is tested too.
        await ShellAsync(root, $"""
            git init -q origin
            git -C origin --work-tree='{Repository.Root}' add -A
            git -C origin -c user.name=test -c user.email=test@localhost commit -qm test
            git clone -q "file://$PWD/origin" clone
            """);
        return $"{root}/clone";
    }
}
