namespace BatteryPlatform.Formats.Sheets;

/// <summary>A grid of cells in a file of any kind, before anything is known of its header.</summary>
/// <param name="Name">Its name, where the file holds several.</param>
/// <param name="Readings">The ways to split it into cells. Text has one for each delimiter.</param>
internal sealed record Sheet(string Name, params Func<RowReader>[] Readings);

/// <summary>Goes through a sheet's rows once, from the top.</summary>
internal abstract class RowReader
{
    /// <summary>The line or row number from 1, as the user's editor shows it.</summary>
    public int Line { get; protected set; }

    public int Count { get; protected set; }

    /// <summary>What separates the cells of a text file.</summary>
    public virtual char? Delimiter => null;

    /// <summary>Runs of that delimiter count as one. Such a reading is the last resort.</summary>
    public virtual bool IsAligned => false;

    public abstract bool Next();

    public void Skip(int rows)
    {
        for (int skipped = 0; skipped < rows; skipped++)
        {
            Next();
        }
    }

    /// <summary>The cell without the space around it. It is empty beyond the row's end.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>The cell, if the file stores it as a number.</summary>
    public virtual bool TryNumber(int column, out double number)
    {
        number = 0;
        return false;
    }
}
