using System.Text.Json;

namespace BatteryPlatform.Formats;

/// <summary>The version of artifacts, of the database's binary records, and of messages.</summary>
/// <remarks>Raise it with any change that the release before would misread, and keep reading the old one.</remarks>
internal static class StoredVersion
{
    public const byte Current = 1;

    /// <exception cref="InputException">It is of a newer release.</exception>
    public static void Check(int version, string what, int newest = Current)
    {
        if (version > newest)
        {
            throw new InputException(
                $"{what} has version {version}, but this release reads version {newest}. Upgrade BatteryPlatform.");
        }
    }

    /// <summary>Reads a JSON artifact. Its version is checked first, since a newer one may have any shape.</summary>
    public static T Read<T>(Stream json, string what, int newest = Current)
    {
        using var document = JsonDocument.Parse(json);
        bool isStated = document.RootElement.TryGetProperty("version", out JsonElement version);
        Check(isStated ? version.GetInt32() : 1, what, newest);
        return document.Deserialize<T>(ContractJson.Options)!;
    }
}
