namespace BatteryPlatform.Formats.Reading;

/// <summary>Brings the letters of a heading to one form. The program carries no Unicode tables that would.</summary>
internal static class Alphabet
{
    private const string Accented = "áàâäãçéèêëíìîïñóòôöõúùûü";
    private const string Plain = "aaaaaceeeeiiiinooooouuuu";

    /// <summary>Chinese and Japanese text has a wide copy of each ASCII sign, this far above it.</summary>
    private const int WideOffset = '！' - '!';

    public static string Narrow(string text) =>
        string.Concat(text.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - WideOffset) : letter));

    /// <summary>For text in lower case.</summary>
    public static string WithoutAccents(string text) =>
        string.Concat(text.Select(letter => Accented.IndexOf(letter) is >= 0 and var at ? Plain[at] : letter));
}
