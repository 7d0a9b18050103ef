using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>A polynomial in state of charge (held to 0…1), health and temperature.</summary>
internal sealed class PolynomialLanes<T>(IReadOnlyList<PolynomialTerm> shape, CellBank<T> bank)
    where T : unmanaged, ILanes<T>
{
    private readonly PolynomialTerm[] _powers = [.. shape];
    private readonly LaneArray<T>[] _coefficients = bank.NewArrays(shape.Count);

    public LaneArray<T> Value { get; } = bank.NewArray();

    public void Load(int lane, Parameter parameter)
    {
        for (int term = 0; term < _powers.Length; term++)
        {
            _coefficients[term].Lane(lane) = parameter.Terms![term].Coefficient;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Evaluate(LaneArray<T> socs, LaneArray<T> celsius, LaneArray<T> health)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            T soc = T.Min(T.Max(socs[i], 0.0), 1.0);
            T sum = 0.0;
            for (int term = 0; term < _powers.Length; term++)
            {
                T product = Times(_coefficients[term][i], soc, _powers[term].Soc);
                product = Times(product, health[i], _powers[term].Health);
                sum += Times(product, celsius[i], _powers[term].Temperature);
            }

            Value[i] = sum;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static T Times(T product, T x, int power)
    {
        for (int n = 0; n < power; n++)
        {
            product *= x;
        }

        return product;
    }
}
