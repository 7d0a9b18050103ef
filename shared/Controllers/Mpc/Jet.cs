using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>
/// A number with its first and second derivatives by state of charge (S), temperature (T) and power (P).
/// </summary>
internal readonly record struct Jet(double Value, double S = 0, double T = 0, double P = 0, double SS = 0,
    double ST = 0, double SP = 0, double TT = 0, double TP = 0, double PP = 0)
{
    [MethodImpl(AggressiveInlining)]
    public static Jet operator +(in Jet a, in Jet b) =>
        new(a.Value + b.Value, a.S + b.S, a.T + b.T, a.P + b.P, a.SS + b.SS, a.ST + b.ST, a.SP + b.SP, a.TT + b.TT,
            a.TP + b.TP, a.PP + b.PP);

    [MethodImpl(AggressiveInlining)]
    public static Jet operator *(double a, in Jet b) =>
        new(a * b.Value, a * b.S, a * b.T, a * b.P, a * b.SS, a * b.ST, a * b.SP, a * b.TT, a * b.TP, a * b.PP);

    [MethodImpl(AggressiveInlining)]
    public static Jet operator *(in Jet a, in Jet b) => new(
        a.Value * b.Value,
        a.S * b.Value + a.Value * b.S,
        a.T * b.Value + a.Value * b.T,
        a.P * b.Value + a.Value * b.P,
        a.SS * b.Value + 2 * a.S * b.S + a.Value * b.SS,
        a.ST * b.Value + a.S * b.T + a.T * b.S + a.Value * b.ST,
        a.SP * b.Value + a.S * b.P + a.P * b.S + a.Value * b.SP,
        a.TT * b.Value + 2 * a.T * b.T + a.Value * b.TT,
        a.TP * b.Value + a.T * b.P + a.P * b.T + a.Value * b.TP,
        a.PP * b.Value + 2 * a.P * b.P + a.Value * b.PP);

    /// <summary>A function of it, given that function's value and two derivatives here.</summary>
    [MethodImpl(AggressiveInlining)]
    public Jet Through(double value, double first, double second) => new(
        value, first * S, first * T, first * P,
        first * SS + second * S * S, first * ST + second * S * T, first * SP + second * S * P,
        first * TT + second * T * T, first * TP + second * T * P, first * PP + second * P * P);
}
