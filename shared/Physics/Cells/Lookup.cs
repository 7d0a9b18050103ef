using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Gives one parameter's value in every lane, at the place where its set was last located.</summary>
/// <remarks>
/// A table over state of charge and temperature is interpolated on the spot, from the function of each lane's box.
/// That is cheaper than to store its values, and costs nothing where they are not needed.
/// </remarks>
internal readonly struct Lookup<T> where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _coefficients;
    private readonly ParameterForm _form;

    /// <param name="form">The parameter's form.</param>
    /// <param name="coefficients">
    /// Those of one vector after another. For a constant, a polynomial or a table over current, the values themselves.
    /// </param>
    public Lookup(ParameterForm form, LaneArray<T> coefficients)
    {
        _form = form is ParameterForm.Polynomial or ParameterForm.OverCurrent ? ParameterForm.Constant : form;
        _coefficients = coefficients;
    }

    [MethodImpl(AggressiveInlining)]
    public static T Bilinear(LaneArray<T> c, T soc, T celsius) =>
        T.MulAdd(T.MulAdd(c[3], soc, c[2]), celsius, T.MulAdd(c[1], soc, c[0]));

    [MethodImpl(AggressiveInlining)]
    public T At(nint vector, LaneArray<T> soc, LaneArray<T> celsius)
    {
        if (_form == ParameterForm.OverSocAndCelsius)
        {
            return Bilinear(_coefficients.Skip(4 * vector), soc[vector], celsius[vector]);
        }

        if (_form == ParameterForm.Constant)
        {
            return _coefficients[vector];
        }

        LaneArray<T> line = _coefficients.Skip(2 * vector);
        return T.MulAdd(line[1], (_form == ParameterForm.OverSoc ? soc : celsius)[vector], line[0]);
    }
}
